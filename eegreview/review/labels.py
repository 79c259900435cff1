"""Whether a label or a free-text note means a seizure, and of which type."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from eegreview.recording.model import Annotation
from eegreview.review.events import Event, Status
from eegreview.review.vocabulary import SEIZURE_TYPES
from eegreview.timeline.spans import Span, union

TUSZ_CODES = {
    "seiz": "sz",
    "fnsz": "sz_foc",
    "gnsz": "sz_gen",
    "spsz": "sz_foc_a",
    "cpsz": "sz_foc_ia",
    "absz": "sz_gen_nm",
    "tnsz": "sz_gen_m_tonic",
    "cnsz": "sz_gen_m_clonic",
    "tcsz": "sz_gen_m_tonicClonic",
    "atsz": "sz_gen_m_atonic",
    "mysz": "sz_gen_nm_myoclonic",
}
CODES = {code.casefold(): code for code in SEIZURE_TYPES} | TUSZ_CODES
"""The SzCORE code for each code of SzCORE or TUSZ, in lower case."""
_NAMES = {name.casefold(): code for code, name in SEIZURE_TYPES.items()}


def _words(listing: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{'|'.join(listing.split())})(?![a-z])")


_SEIZURE = _words(
    r"seizures? seiz sz[sr]? ictal g?tcs gtc fbtcs? status.epilepticus tonic.?clonic \w*anfall anfalle "
    r"crises? crisi crisis convulsions? convulsao aanval napad anfald 发作 発作 приступ"
)
_DENIED = re.compile(
    r"\?|"
    + _words(
        r"none free false possible possibly probable probably maybe query suspected "
        r"suspicious questionable doubtful unlikely like pnes psychogenic functional pseudo "
        r"(?:pre|post|inter|peri).?(?:ictal|seizure|sz) (?:after|before|since).(?:the.|a.)?(?:seizure|sz) "
        r"button alarm detect(?:ed|ion|ions|or) processed probability history precautions? medications? meds "
        r"candidate rejected verdacht fraglich\w* なし"
    ).pattern
)
_NEGATIONS = _words(r"no not non without never keine?[nr]? pas sans nessuna geen 无")
"""They deny a seizure that follows them. In "seizure, not responsive" they deny something else."""
_ENDS = _words(
    r"ends? ended stops? stopped offset (?:seizure|sz).(?:is.)?(?:off|over)\W*$ "
    r"ende fin fine\W*$ fine.crisi einde"
)
_BARE_END = re.compile(r"(?:eeg |clinical |electrographic )?(?:end|offset)\W*")
_BILATERAL = _words(r"fbtcs? focal.to.bilateral secondar(?:y|ily).generali[sz]\w*")
_FOCAL = _words(r"focal\w* fokal\w* partial\w*")
_TYPES = (
    (_words(r"gtcs? generali[sz]ed.tonic.?clonic"), "sz_gen_m_tonicClonic"),
    (_words(r"absences?"), "sz_gen_nm"),
    (_words(r"generali[sz]\w*"), "sz_gen"),
)
_LONGEST_PAIR_S = 6 * 3600.0


def _plain(text: str) -> str:
    """Lower case, without accents, with the words of ``SeizureOnset`` and ``sz_end`` apart."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", text[:500])
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).strip()


@lru_cache(maxsize=4096)
def seizure_code(text: str) -> str | None:
    """The SzCORE code that a text asserts. A denied or doubted seizure, or a machine's mark, gives None."""
    folded = text.strip().casefold()
    if code := CODES.get(folded.partition(": ")[0]) or _NAMES.get(folded):
        return code
    plain = re.sub(r"non.?(?:motor|convulsive)", "", _plain(text))
    word = _SEIZURE.search(plain)
    if not word or _DENIED.search(plain) or _NEGATIONS.search(plain, 0, word.start()):
        return None
    if _NEGATIONS.fullmatch(plain[word.end() :].strip(" :=-.")):
        return None
    if _BILATERAL.search(plain):
        return "sz_foc_f2b"
    if _FOCAL.search(plain):
        if "impaired" in plain or "complex" in plain:
            return "sz_foc_ia"
        return "sz_foc_a" if re.search(r"\b(?:aware|simple)\b", plain) else "sz_foc"
    return next((code for pattern, code in _TYPES if pattern.search(plain)), "sz")


def with_seizure_codes(events: Iterable[Event]) -> list[Event]:
    """The events by onset, each seizure under its code, with the words that it had kept as its comment.

    A mark such as "seizure end" closes the marks before it, and they become one event.
    """
    found: list[Event] = []
    opened: int | None = None
    for event in sorted(events, key=lambda event: event.onset_s):
        code = seizure_code(event.label)
        if code == event.label:
            found.append(event)
        elif event.duration_s <= 1 and _is_end(event.label, code):
            if opened is not None and event.onset_s - found[opened].onset_s <= _LONGEST_PAIR_S:
                found[opened] = replace(found[opened], duration_s=event.onset_s - found[opened].onset_s)
            else:
                found.append(replace(event, label="end mark", comment=_joined(event)) if code else event)
            opened = None
        elif code:
            opened = len(found) if event.duration_s <= 1 else None
            found.append(replace(event, label=code, comment=_joined(event)))
        else:
            found.append(event)
    return found


@lru_cache(maxsize=4096)
def _is_end(text: str, code: str | None) -> bool:
    plain = _plain(text)
    return bool(_ENDS.search(plain) if code else _BARE_END.fullmatch(plain))


def _joined(event: Event) -> str:
    words = "" if event.label.casefold() in {"seizure", *CODES} else event.label
    return "; ".join(part for part in (words, event.comment) if part)


def seizures_among(events: Iterable[Event]) -> list[Event]:
    """The seizures alone, by onset and under their codes."""
    return [event for event in with_seizure_codes(events) if seizure_code(event.label)]


def seizure_spans(marks: Iterable[Event | Annotation]) -> list[Span]:
    """The united spans of the seizures among accepted events and notes."""
    events = (
        Event("", mark.onset_s, mark.duration_s, mark.text) if isinstance(mark, Annotation) else mark
        for mark in marks
    )
    stated = (event for event in events if event.status in (Status.ACCEPTED, Status.NOTE))
    return list(union((event.onset_s, event.stop_s) for event in seizures_among(stated)))
