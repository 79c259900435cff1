"""The scale of real EEG, judged as it is and under a wrong unit: ``python -m tests.benchmarks.scale DIR``."""

import argparse
import time
from collections import Counter
from pathlib import Path

from eegreview import open_recording
from eegreview.recording.model import ChannelSetup
from eegreview.recording.opening import find_recordings
from eegreview.recording.scale import judge_scale, with_scale

FACTORS = (1, 1e-3, 1e3, 1e-6)


def main():
    parser = argparse.ArgumentParser(description="Judge the scale of each recording, right and wrong.")
    parser.add_argument("folders", type=Path, nargs="+")
    paths = [path for folder in parser.parse_args().folders for path in find_recordings(folder)]
    findings, amplitudes_uv = {factor: Counter() for factor in FACTORS}, []
    began_s = time.process_time()
    for path in paths:
        recording = open_recording(path)
        for factor in FACTORS:
            judgement = judge_scale(recording, with_scale(ChannelSetup(), recording.channels, factor))
            findings[factor][judgement.finding.value] += 1
            if factor == 1:
                amplitudes_uv.append(judgement.amplitude_uv or float("nan"))
            if bool(judgement.cause) == (factor == 1):
                print(f"misjudged at {factor:g}: {path.name} {judgement.amplitude_uv} µV")
    each_ms = 1000 * (time.process_time() - began_s) / len(paths) / len(FACTORS)
    print(
        f"{len(paths)} files, {min(amplitudes_uv):.1f} to {max(amplitudes_uv):.0f} µV, {each_ms:.0f} ms each"
    )
    for factor, counts in findings.items():
        print(f"times {factor:g}: {dict(counts)}")


if __name__ == "__main__":
    main()
