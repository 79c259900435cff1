"""What the detectors built on torch share: their weights file, seeding, a gradient step, and their needs."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import torch
from safetensors import SafetensorError
from safetensors.torch import load, save

from eegreview.errors import AnalysisError, EegReviewError
from eegreview.signals.derivation import LONGITUDINAL
from eegreview.signals.stream.input import AnalysisInput

LEAST_DERIVATIONS = 4
_LEAST_RATE_HZ = 100
_WEIGHTS = "network.safetensors"


def save_weights(network: torch.nn.Module, folder: Path) -> None:
    weights = {name: values.contiguous() for name, values in network.state_dict().items()}
    (folder / _WEIGHTS).write_bytes(save(weights))


def load_weights(network: torch.nn.Module, folder: Path) -> torch.nn.Module:
    try:
        network.load_state_dict(load((folder / _WEIGHTS).read_bytes()))
    except SafetensorError as error:
        raise ValueError(str(error)) from error
    return network.eval()


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seeds torch for the block, and leaves the caller's generator as it was."""
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        yield


def inference() -> AbstractContextManager[None]:
    """For scoring. The engine gives each core a chunk, so its threads must not each start more."""
    if threading.current_thread() is not threading.main_thread():
        torch.set_num_threads(1)
    return torch.inference_mode()


def descend(optimiser: torch.optim.Optimizer, loss: torch.Tensor) -> None:
    if not loss.isfinite():
        raise EegReviewError("Training diverged. Try a lower learning_rate.")
    optimiser.zero_grad()
    loss.backward()
    optimiser.step()


def check_input(name: str, eeg: AnalysisInput, band_hz: tuple[float, float]) -> list[str]:
    """Refuses too few derivations or too low a rate, and gives notices on what is only degraded."""
    count, total = sum(row is not None for row in eeg.derivations), len(LONGITUDINAL)
    if count < LEAST_DERIVATIONS:
        cause = f"{name} needs {LEAST_DERIVATIONS} of the {total} bipolar derivations, and it gives {count}"
        raise AnalysisError(eeg.recording.path, cause)
    if round(eeg.rate_hz) < _LEAST_RATE_HZ:
        cause = f"{name} needs {_LEAST_RATE_HZ} Hz, and it is sampled at {eeg.rate_hz:g} Hz"
        raise AnalysisError(eeg.recording.path, cause)
    notices = []
    if count < total:
        notices.append(f"{name} runs on {count} of its {total} derivations.")
    if eeg.rate_hz < 2 * band_hz[1]:
        notices.append(
            f"{name} sees only up to {eeg.rate_hz / 2:g} Hz of its {band_hz[0]:g}-{band_hz[1]:g} Hz band, "
            "and may miss more."
        )
    return notices
