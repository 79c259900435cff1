"""Several processes and a Dask cluster give the files of a plain run, whoever dies on the way."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import distributed
import pytest

from eegreview.batch import cluster, local
from eegreview.batch.local import run_locally
from eegreview.batch.task import Task, choose_settings, run_task

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
HANG_IN_ANALYSIS = """
import pathlib, time
from eegreview.batch import task
task.open_recording = lambda path: (pathlib.Path("busy").touch(), time.sleep(600))
"""
DIE_UNLESS_C = """
import os
from eegreview.batch import local
from eegreview.batch.local import run_task, serve
local.run_task = lambda task, *rest: run_task(task, *rest) if task.name == "c" else os._exit(1)
"""


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def wait_until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def expected(archive, detect, tmp_path, monkeypatch):
    """The files of a plain run. Its cache is left behind, so the next run must analyse."""
    detect(archive, "--out", tmp_path / "plain", "--scores")
    monkeypatch.setenv("EEGREVIEW_HOME", str(tmp_path / "other-home"))
    return contents(tmp_path / "plain")


def test_two_jobs_give_the_same_files(archive, detect, expected, tmp_path):
    assert detect(archive, "--out", tmp_path / "out", "--scores", "--jobs", 2)[0] == 1
    assert contents(tmp_path / "out") == expected


def test_a_process_that_dies_fails_only_its_recording(archive, tmp_path, monkeypatch):
    (tmp_path / "fatal.py").write_text(DIE_UNLESS_C)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    monkeypatch.setattr(local, "_SERVE", "fatal:serve")
    tasks = [Task(str(archive / "=calm.edf"), name, choose_settings("tangent-space")) for name in "abc"]
    problems = {task.name: result.receipt.problem for task, result in run_locally(2, tasks, lambda *_: None)}
    assert "ended abruptly" in problems["a"] == problems["b"]
    assert problems["c"] == ""


def test_a_worker_with_another_model_refuses(archive):
    settings = replace(choose_settings("tangent-space"), digest="another")
    assert "differs" in run_task(Task(str(archive / "=calm.edf"), "calm", settings)).receipt.problem


@contextlib.contextmanager
def cluster_that_loses_a_worker(folder, sound_workers):
    """The address of a cluster with one more worker, which is killed once it is at work."""
    with contextlib.ExitStack() as stack:

        def start(program, *words):
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *words]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        facts = folder / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", facts.name)
        wait_until(lambda: facts.exists() and facts.read_text().rstrip().endswith("\n}"))
        address = json.loads(facts.read_text())["address"]
        (folder / "hang.py").write_text(HANG_IN_ANALYSIS)
        worker = ["worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", str(folder)]
        for _ in range(sound_workers):
            start(*worker)
        doomed = start(*worker, "--preload", "hang.py")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(sound_workers + 1, timeout=180)

        def kill_at_work():
            wait_until((folder / "busy").exists)
            doomed.kill()

        with ThreadPoolExecutor(1) as pool:
            killing = pool.submit(kill_at_work)
            yield address
            killing.result()


def test_a_cluster_that_loses_its_last_worker_ends_the_run(archive, detect, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_WORKERS_S", 2)
    with cluster_that_loses_a_worker(tmp_path, 0) as address:
        status, _, errors = detect(archive, "--out", tmp_path / "out", "--scheduler", address)
    assert status == 1
    assert "the last worker left" in errors


def test_a_cluster_that_loses_a_worker_gives_the_same_files(archive, detect, expected, tmp_path):
    with cluster_that_loses_a_worker(tmp_path, 1) as address:
        status, said, _ = detect(archive, "--out", tmp_path / "out", "--scores", "--scheduler", address)
    assert status == 1
    assert "3 analysed, 1 failed" in said
    assert contents(tmp_path / "out") == expected


def test_a_scheduler_that_does_not_answer_gets_one_line(archive, detect, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        status, _, errors = detect(archive, "--out", tmp_path / "out", "--scheduler", address)
    assert (status, errors.count("\n")) == (1, 1)
    assert "no Dask scheduler" in errors
