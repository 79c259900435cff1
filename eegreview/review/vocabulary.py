"""The SzCORE seizure types, which follow the ILAE 2017 classification."""

from collections.abc import Iterator

_AWARENESS = {"a": "aware", "ia": "impaired awareness", "ua": "unknown awareness"}
_FOCAL_SIGNS = {
    "m": ("automatisms", "atonic", "clonic", "spasms", "hyperkinetic", "myoclonic", "tonic"),
    "nm": ("autonomic", "behavior", "cognitive", "emotional", "sensory"),
    "um": (),
}
_GENERALISED_SIGNS = {
    "m": ("tonicClonic", "clonic", "tonic", "myoTC", "myoAtonic", "atonic", "spasms"),
    "nm": ("typical", "atypical", "myoclonic", "eyelidMyio"),
}
_UNKNOWN_ONSET_SIGNS = {"m": ("tonicClonic", "spasms"), "nm": ("behavior",)}
_WORDS = {
    "m": "motor",
    "nm": "non-motor",
    "um": "motor signs unknown",
    "behavior": "behaviour arrest",
    "spasms": "epileptic spasms",
    "tonicClonic": "tonic-clonic",
    "myoTC": "myoclonic-tonic-clonic",
    "myoAtonic": "myoclonic-atonic",
    "typical": "typical absence",
    "atypical": "atypical absence",
    "eyelidMyio": "eyelid myoclonia",
}


def _branch(code: str, name: str, signs: dict[str, tuple[str, ...]]) -> Iterator[tuple[str, str]]:
    for motor, details in signs.items():
        yield f"{code}_{motor}", f"{name}, {_WORDS[motor]}"
        for detail in details:
            yield f"{code}_{motor}_{detail}", f"{name}, {_WORDS[motor]}, {_WORDS.get(detail, detail)}"


def _seizure_types() -> Iterator[tuple[str, str]]:
    yield "sz", "Seizure"
    yield "sz_foc", "Focal seizure"
    for code, awareness in _AWARENESS.items():
        if code != "ua":  # SzCORE has no bare sz_foc_ua
            yield f"sz_foc_{code}", f"Focal, {awareness}"
        yield from _branch(f"sz_foc_{code}", f"Focal, {awareness}", _FOCAL_SIGNS)
    yield "sz_foc_f2b", "Focal to bilateral tonic-clonic"
    yield "sz_gen", "Generalised seizure"
    yield from _branch("sz_gen", "Generalised", _GENERALISED_SIGNS)
    yield "sz_uo", "Seizure of unknown onset"
    yield from _branch("sz_uo", "Unknown onset", _UNKNOWN_ONSET_SIGNS)


SEIZURE_TYPES = dict(_seizure_types())
"""Each code with its name."""


def is_seizure(label: str) -> bool:
    return label in SEIZURE_TYPES


def describe(label: str) -> str:
    """The name of a seizure code; any other label as it is."""
    return SEIZURE_TYPES.get(label, label)
