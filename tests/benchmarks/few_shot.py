"""Learning and scoring with few-shot: ``python -m tests.benchmarks.few_shot --hours 6``.

It learns the first seizure of a generated file as the window would, scores the file with nothing cached, then
learns and scores again after a rejection. Scoring is set beside MNE loading and filtering the same file, in
a process of its own. For the memory of a day, pass ``--hours 24 --no-mne``.
"""

import argparse
import os
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import psutil

from eegreview.detectors.contract import FitOptions
from eegreview.detectors.engine import analyse
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import open_recording
from eegreview.review.candidates import default_thresholds, find_candidates
from eegreview.signals.stream.input import AnalysisInput
from eegreview.training.fitting import train_model
from eegreview.training.patient.from_review import ReviewExamples
from tests.benchmarks.generate import generated_edf

SEIZURE = (324, 392)


def timed(work, *arguments, **keywords):
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    result = work(*arguments, **keywords)
    return result, time.perf_counter() - wall_s, time.process_time() - cpu_s


def mne_s(path):
    import mne

    def load_and_filter():
        mne.io.read_raw_edf(path, preload=True).filter(0.5, 70).notch_filter(50)

    mne.set_log_level("ERROR")
    return timed(load_and_filter)[1:]


def watch_memory(peaks):
    while True:
        peaks[0] = max(peaks[0], psutil.Process().memory_info().rss)
        time.sleep(0.05)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=6, help="half an hour or more")
    parser.add_argument("--no-mne", action="store_true")
    parser.add_argument("--blend", help="the weight of consensus; 0 leaves it out")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        path = pool.submit(generated_edf, arguments.hours).result()
        reference = None if arguments.no_mne else pool.submit(mne_s, path).result()
    peaks = [0]
    threading.Thread(target=watch_memory, args=(peaks,), daemon=True).start()
    options = FitOptions(settings={"blend": arguments.blend} if arguments.blend else {})
    with tempfile.TemporaryDirectory() as home, open_recording(path) as recording:
        os.environ["EEGREVIEW_HOME"] = home
        duration_s = recording.duration_s
        for title, rejected in (("first", []), ("again", [(720, 755)])):
            examples_found = ReviewExamples(
                [SEIZURE], rejected, [(0, SEIZURE[0] - 30), (SEIZURE[1] + 30, duration_s)]
            )
            examples = examples_found.examples(path, ChannelSetup(), duration_s)
            model, wall_s, cpu_s = timed(train_model, "few-shot", examples, Path(home, "model"), options)
            print(f"learning, {title}: {wall_s:.1f} s ({cpu_s:.1f} s of CPU)")
            results, wall_s, cpu_s = timed(analyse, AnalysisInput(recording), [model], threads=2)
            found = find_candidates(results["few-shot"], default_thresholds(results["few-shot"]))
            ratios = (
                f", {wall_s / reference[0]:.1f} x MNE ({cpu_s / reference[1]:.1f} x in CPU)"
                if reference
                else ""
            )
            print(
                f"scoring, {title}: {wall_s:.1f} s, {1000 * cpu_s / duration_s:.2f} ms of CPU a second of EEG"
                f"{ratios}; {len(found)} candidates"
            )
    print(f"peak memory: {peaks[0] / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
