"""What a card says about the data behind a model: amounts, subjects and credit."""

import hashlib
import json
import re
from collections.abc import Sequence
from typing import Any

from eegreview.detectors.card import ModelCard
from eegreview.detectors.contract import Example
from eegreview.recording.fingerprint import origin

_CREDITS = {
    r"chb.?mit|\bchb\d\d": "CHB-MIT Scalp EEG Database 1.0.0: Guttag 2010, Shoeb 2009; PhysioNet, "
    "doi:10.13026/C2K01R; ODC-By 1.0.",
    r"siena": "Siena Scalp EEG Database 1.0.0: Detti, Vatti and Zabalo Manrique de Lara 2020; PhysioNet, "
    "doi:10.13026/5d4a-j060; CC BY 4.0.",
    r"eegmmidb": "EEG Motor Movement/Imagery Dataset: Schalk et al. 2004; PhysioNet; ODC-By 1.0.",
    r"tusz|\ba{4}[a-z]{4}_s\d{3}_t\d{3}": "TUH EEG Seizure Corpus: Temple University Hospital; "
    "under its data use agreement.",
    r"^children/ch\d{3}/": "EEG data for ADHD / control children: Nasrabadi, Allahverdy, Samavati and "
    "Mohammadi 2020; IEEE DataPort, doi:10.21227/rzfh-zn36; CC BY 4.0.",
    r"^headset/gb\d+/": "EEG of people with epilepsy and controls in Guinea-Bissau: van Hees et al. 2018; "
    "Zenodo record 1252141; CC BY 4.0.",
    r"/norb\d+/": "Resting EEG of the first year of life: Harmony, Otero-Ojeda, Aubert, Fernández and "
    "Cubero-Rego 2023; OpenNeuro ds004577; CC0.",
    r"/ahepa\d+/": "EEG of people with dementia and controls: Miltiadous et al. 2023; "
    "doi:10.3390/data8060095, OpenNeuro ds004504; CC0.",
    r"ucddb\d{3}": "St. Vincent's University Hospital / University College Dublin Sleep Apnea Database; "
    "PhysioNet, doi:10.13026/C26C7D; ODC-By 1.0.",
    r"/SC4\d\d": "Sleep-EDF Expanded: Kemp et al. 2000; PhysioNet, doi:10.13026/C2X676; ODC-By 1.0.",
    r"^anaesthesia/case\d+/": "EEG under anaesthesia: Ma 2017; doi:10.6084/m9.figshare.5589841; CC BY 4.0.",
    r"^neonatal/hel\d+/": "Neonatal EEG with seizures marked by three experts: Stevenson, Tapani, Lauronen "
    "and Vanhatalo 2019; doi:10.5281/zenodo.2547147; CC BY 4.0.",
}
_MARK_LENGTH = 10
_SIENA_FILE = re.compile(r"\bPN\d\d/PN\d\d-")


def credit_for(examples: Sequence[Example]) -> tuple[str, ...]:
    """The credit of each public database that the examples' names show."""
    names = "\n".join(f"{example.dataset}/{example.subject}/{example.name}" for example in examples)
    names += "\nsiena" * bool(_SIENA_FILE.search(names))
    return tuple(credit for pattern, credit in _CREDITS.items() if re.search(pattern, names, re.I | re.M))


def describe_data(examples: Sequence[Example]) -> dict[str, Any]:
    """Amounts by dataset, and digests of subjects and recordings: a file may bear a patient's name."""
    datasets = {}
    for name in sorted({example.dataset for example in examples}):
        own = [example for example in examples if example.dataset == name]
        spans = [span for example in own for span in example.seizures]
        datasets[name] = {
            "subjects": len({example.subject for example in own}),
            "recordings": len(own),
            "seconds": round(sum(example.duration_s for example in own)),
            "seizures": len(spans),
            "seizure_seconds": round(sum(stop_s - start_s for start_s, stop_s in spans)),
        }
    seen = {mark for example in examples for mark in _marks(example)}
    return {"datasets": datasets, "digest": data_digest(examples), "seen": " ".join(sorted(seen))}


def data_digest(examples: Sequence[Example]) -> str:
    """Changes with the recordings' names, lengths and labels."""
    facts = [(one.name, one.subject, one.duration_s, one.seizures, one.known) for one in examples]
    return _digest(json.dumps(sorted(facts, key=lambda fact: fact[0])), 16)


def familiar_subjects(card: ModelCard, examples: Sequence[Example]) -> set[str]:
    """Those whom the model knows by id or by a recording, however named. All, if its card does not say."""
    seen = card.data.get("seen") if isinstance(card.data, dict) else None
    if not isinstance(seen, str):
        return {example.subject for example in examples}
    marks = set(seen.split())
    return {example.subject for example in examples if marks & _marks(example)}


def _marks(example: Example) -> set[str]:
    with example.open() as source:
        return {_digest(example.subject.casefold(), _MARK_LENGTH), origin(source.recording)[:_MARK_LENGTH]}


def _digest(text: str, length: int) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:length]
