"""Training a detector into a model folder, which is either whole or untouched."""

import contextlib
import secrets
import shlex
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from eegreview.detectors.card import CARD_NAME, ModelCard, read_card, write_card
from eegreview.detectors.contract import Example, FitOptions
from eegreview.detectors.registry import Model, fitter
from eegreview.errors import EegReviewError, FileError, ModelError
from eegreview.training.data.provenance import credit_for, describe_data

_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}


def train_model(
    detector: str, examples: Sequence[Example], folder: Path, options: FitOptions, words: Sequence[str] = ()
) -> Model:
    """Fit, write the card, check that the model loads, and only then put it at ``folder``.

    ``words`` are further arguments for the command on the card, which names no path.
    """
    check_replaceable(folder)
    if not any(example.seizures for example in examples):
        raise EegReviewError("The training recordings hold no seizure, so there is nothing to learn from.")
    with staged(folder) as staging:
        fitted = fitter(detector)(examples, staging, options)
        origin = fitted.threshold_origin
        command = ["eegreview", "train", "CORPUS", "--detector", detector, "--out", "MODEL", *words]
        card = ModelCard(
            detector,
            float(fitted.threshold),
            fitted.rate_hz,
            settings=fitted.settings,
            data=describe_data(examples) | {"seed": options.seed, "options": dict(options.settings)},
            credit=credit_for(examples),
            command=shlex.join([*command, *option_words(options)]),
            notes=(*fitted.notes, origin.note) if origin else fitted.notes,
            threshold_origin=origin,
        )
        write_card(staging, card)
        Model(staging, read_card(staging)).load()
    return Model(folder, read_card(folder))


def option_words(options: FitOptions) -> list[str]:
    words = ["--seed", str(options.seed)] if options.seed else []
    return words + [word for pair in options.settings.items() for word in ("--set", "=".join(pair))]


def check_replaceable(folder: Path) -> None:
    """Only an empty folder, or a model with nothing else in it, may be written over."""
    own: set[Path] = set()
    with contextlib.suppress(ModelError):
        files = [Path(name) for name in (*read_card(folder).files, CARD_NAME)]
        own = {*files, *(parent for file in files for parent in file.parents)}
    try:
        if folder.exists() and not folder.is_dir():
            raise FileError(folder, "this is a file, and a model is a folder")
        for path in folder.rglob("*"):
            if (name := path.relative_to(folder)) not in own and path.name not in _LITTER:
                raise FileError(
                    folder, f"it holds {name}, which is no part of a model; name a new or an empty folder"
                )
    except OSError as error:
        raise FileError(folder, error) from error


@contextlib.contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Yield an empty folder that takes the place of ``folder`` when the block succeeds."""
    target = folder.resolve()
    staging, former = (target.parent / f".{secrets.token_hex(6)}.{end}" for end in ("part", "old"))
    try:
        staging.mkdir(parents=True)
        yield staging
        check_replaceable(folder)
        if target.is_dir() and not any(target.iterdir()):
            # It may be a mount point or a working directory, so it is filled in place, the card last.
            for path in sorted(staging.iterdir(), key=lambda path: path.name == CARD_NAME):
                shutil.move(path, target)
            return
        try:
            if target.exists():
                target.rename(former)
            staging.rename(target)
        finally:
            if former.exists() and not target.exists():
                former.rename(target)
        shutil.rmtree(former, ignore_errors=True)
    except OSError as error:
        raise FileError(folder, f"cannot be written: {error.strerror or error}") from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)
