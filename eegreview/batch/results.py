"""A results folder while a run fills it. Only this writes there, whoever did the analysis."""

import os
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from eegreview.atomic import atomic_path
from eegreview.batch.local import Runner, TaskProgress
from eegreview.batch.naming import assign_names
from eegreview.batch.receipts import EVENTS, SCORES, Receipt, read_receipts, write_receipt
from eegreview.batch.summary import SUMMARY_NAME, write_summary
from eegreview.batch.task import Result, Settings, Task, failure
from eegreview.errors import FileError


class ResultsFolder:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except FileExistsError as error:
            raise FileError(folder, "this is a file, and results need a folder") from error
        except OSError as error:
            raise FileError(folder, f"cannot be written: {error.strerror}") from error
        self.receipts = read_receipts(folder)

    def fill(
        self, places: dict[Path, Path], settings: Settings, runner: Runner, progress: TaskProgress
    ) -> Generator[tuple[Receipt, bool], None, None]:
        """Each recording's receipt once it is stored, and whether it was skipped."""
        allowed = []
        for task in self._plan(places, settings):
            if skip_reason := self._skip_reason(task):
                yield self._store(task, failure(task, skip_reason)), False
            else:
                allowed.append(task)
        with closing(runner(allowed, progress)) as results:
            for task, result in results:
                yield self._store(task, result), result.receipt is None

    def _plan(self, places: dict[Path, Path], settings: Settings) -> list[Task]:
        """A task for each recording. It knows whether whole results are already there."""
        tasks = []
        for path, name in assign_names(places, self.receipts.values()).items():
            held = self.receipts.get(name)
            endings = (EVENTS, SCORES) if settings.scores else (EVENTS,)
            whole = held and all(held.intact(self.folder, ending) for ending in endings)
            tasks.append(Task(str(path), name, settings, held.key if held and whole else ""))
        return tasks

    def _skip_reason(self, task: Task) -> str:
        """Why the task must not write, if so: beside a recording, an events file is its annotation."""
        path, held = self.folder / (task.name + EVENTS), self.receipts.get(task.name)
        beside = os.path.realpath(path.parent) == os.path.realpath(Path(task.recording).parent)
        if beside and os.path.lexists(path) and not (held and held.intact(self.folder, EVENTS)):
            return f"its annotation file {path.name} would be replaced; name another folder for the results"
        return ""

    def _store(self, task: Task, result: Result) -> Receipt:
        """Write the files, then the receipt: a run that is cut off in between only repeats this recording."""
        held = self.receipts.get(task.name)
        receipt = result.receipt or replace(self.receipts[task.name], recording=task.recording)
        if held and receipt.problem:  # earlier files stay, and stay known as ours
            receipt = replace(receipt, files=held.files)
        for ending, content in result.files.items():
            with atomic_path(self.folder / (task.name + ending)) as temporary:
                temporary.write_bytes(content)
        if held and SCORES not in receipt.files and held.intact(self.folder, SCORES):
            self._remove(self.folder / (task.name + SCORES))  # they are those of another analysis
        if receipt != held:
            write_receipt(self.folder, receipt)
            self.receipts[task.name] = receipt
        return receipt

    def summarise(self, *, always: bool) -> Path | None:
        """Rank everything in the folder, earlier runs included. One lone recording needs no ranking."""
        path = self.folder / SUMMARY_NAME
        if not (self.receipts and (always or len(self.receipts) > 1 or path.exists())):
            return None
        write_summary(self.folder, self.receipts.values())
        return path

    @staticmethod
    def _remove(path: Path) -> None:
        try:
            path.unlink()
        except OSError as error:
            raise FileError(path, error) from error
