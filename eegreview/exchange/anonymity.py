"""The one rule for anonymous output: labels of a known vocabulary, times and kinds go out, and no free text.

Free text goes out only on request. It is then scrubbed, which cannot be made safe.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

from eegreview.detectors.registry import NAMES
from eegreview.recording.labels import electrode_named
from eegreview.recording.model import Channel, Kind, Recording
from eegreview.review.events import FILE_ORIGIN, Event, EventKind, Status
from eegreview.review.labels import Meaning, is_end_mark, read_label
from eegreview.review.labels.words import plain
from eegreview.review.vocabulary import SEIZURE_TYPES, describe, is_seizure

CAVEAT = (
    "Only times, kinds and standard labels are kept. Names, numbers, dates, comments and other free text "
    "are left out."
)
FREE_TEXT_WARNING = (
    "Warning: free text is kept. The header's names, long numbers and dates in it become X, but other names "
    "can remain: read all of it before you share the file."
)
FREE_TEXT_CAPTION = "Keep free text (scrubbed, but it can still identify someone)"
FREE_TEXT_HELP = "with --anonymous: keep comments and notes, scrubbed; they can still identify someone"

_LABEL_WORDS = frozenset(
    re.findall(
        "[a-z]+",
        " ".join(SEIZURE_TYPES.values()).lower()
        + """ sz seizures gtcs ictal interictal postictal post status epilepticus subclinical clinical eeg
        electrographic generalized possible no not start end offset stop on off and with left right frontal
        temporal central parietal occipital spike spikes polyspike polyspikes sharp wave waves slow slowing
        fast activity rhythmic periodic discharge discharges epileptiform lpd lpds gpd gpds lrda grda firda
        tirda birds ied hfo burst suppression attenuation alpha beta theta delta spindle spindles k complex
        vertex sleep asleep awake wake drowsy arousal stage rem nrem n w r eye eyes open opened closed blink
        blinks movement muscle chewing talking eating electrode pop noise artifact artefact ecg ekg emg eog
        photic stimulation hyperventilation hv hz impedance calibration recording paused resumed patient
        event button press pressed push note finding mark background bckg normal bad acq skip jerk jerks
        aura medication anfall augen auf zu offen geoffnet geschlossen crise yeux ouverts fermes
        similar waveform""",
    )
)
_CHANNEL_WORDS = re.compile(
    r"eeg|seeg|ecog|pol|ref|le|avg?|ar|e[ck]g[lr]?|eog[lr]?|[hv]eog|emg|loc|roc|chin|resp|effort|flow|thorax|"
    r"abdomen|s[pa]o2|osat|pleth|pulse|rate|hr|pr|temp|photic|trig|trigger|status|marker|mkr|event|events|"
    r"dc|ch|channel|other|vns|left|right|[a-z]|\d{1,3}|[a-z]{1,4}\d{1,3}|[a-z]\d[a-z]{1,2}\d{1,2}"
)
_UNITS = re.compile(r"[nuµμmk]?(?:v|a|s|ohms?)|%|bpm|hz|(?:deg|°) ?[cf]|mmhg|cmh2o|mbar|l/(?:s|min)|g|", re.I)
_FILTER = re.compile(r"\b(?:HP|LP|N): ?(?:DC|\d{1,4}(?:\.\d{1,4})? ?(?:Hz|s))", re.IGNORECASE)
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_TELLING = re.compile(
    r"\d{1,4}([-./])\d\d?\1\d{2,4}|\d{4}年\d\d?月\d\d?日|\S{1,64}@\S{1,64}\.\w+"
    rf"|(?:\d\d?(?:st|nd|rd|th)?[-./ ]{{0,2}}(?:of )?)?\b{_MONTH}[-./ ]{{0,2}}"
    rf"(?:\d\d?(?:st|nd|rd|th)?,? )?\d{{2,4}}"
    rf"|\d\d?(?:st|nd|rd|th)?[-. ]{{0,2}}{_MONTH}(?:-?\d{{2,4}})?|\d(?:[- /]?\d){{5,}}|\d{{4,}}",
    re.IGNORECASE,
)
_TITLED = re.compile(r"\b((?:Mrs?|Ms|Miss|Dr|Prof|Herrn?|Frau|Mme|Sra?|[Nn]urse)\.? +)[A-ZÀ-Þ][\w'-]*")
_SPELLINGS = {
    "a": "(?:ae?|[à-åæ])",
    "o": "(?:oe?|[ò-öø])",
    "u": "(?:ue?|[ù-ü])",
    "e": "[eè-ë]",
    "i": "[iì-ï]",
}
_SPELLINGS |= {"n": "[nñń]", "c": "[cçčć]", "s": "[sšś]", "z": "[zžźż]", "l": "[lł]", "$": "(?:ss|ß)"}
_HARMLESS = re.compile(
    "edf|the|and|none|name|unknown|startdate|jan|feb|mar|apr|may|ju[nl]|aug|sep|oct|nov|dec"
)


class Anonymiser:
    """Gives the anonymous form of each thing that an output of ``recording`` may hold."""

    def __init__(self, recording: Recording, free_text: bool = False) -> None:
        self.free_text = free_text
        self._scrub = scrubber(recording)
        self._names = {word for word in _words(recording.identifiers) if len(word) > 1 and word.isalpha()}
        self._names -= {"eeg", "seizure", "patient", "no", "not", "sz"}
        self.label = cache(self._label)
        self.channel_labels = tuple(
            self._stored_label(channel, number) for number, channel in enumerate(recording.channels, 1)
        )
        """For each of the recording's channels."""
        labels = (channel.label for channel in recording.channels)
        self._renamed = {old: new for old, new in zip(labels, self.channel_labels, strict=True) if old != new}

    @property
    def warning(self) -> str:
        """What to tell the user about the output."""
        return FREE_TEXT_WARNING if self.free_text else CAVEAT

    def text(self, text: str) -> str:
        """Free text: empty unless it was asked for."""
        return self._scrub(text) if self.free_text else ""

    def event(self, event: Event) -> Event:
        return replace(
            event,
            label=self.label(event.label, event.kind, event.status in (Status.NOTE, Status.CANDIDATE)),
            channels=tuple(filter(None, map(self.channel, event.channels))),
            comment=self.text(event.comment),
            origin=event.origin if event.origin in ("clinician", FILE_ORIGIN, *NAMES) else "imported",
            reviewer="",
            changed="",
        )

    def _label(self, label: str, kind: EventKind = EventKind.NOTE, undecided: bool = True) -> str:
        """A label outside the vocabulary gives way to what it means, or else to its kind."""
        if is_seizure(label) or self.is_standard(label):
            return label
        if self.free_text:
            return self._scrub(label)
        reading = read_label(label)
        if kind is not EventKind.SEIZURE and (not undecided or reading.meaning is Meaning.OTHER):
            return kind.value.capitalize()
        if is_end_mark(label):
            return "Seizure end"
        if reading.meaning is Meaning.UNSURE:
            return "Button press" if reading.button else "Possible seizure"
        return describe(reading.code)

    def is_standard(self, label: str) -> bool:
        """Whether every word is of the vocabulary. One digit, or a frequency, is no one's number."""
        text = re.sub(r"\b\d\d? ?hz\b", "hz", plain(label))
        words = [word for word in re.findall(r"[^\W_]+", text) if not electrode_named(word)]
        letters = {word.rstrip("0123456789") for word in words} - {""}
        few_digits = sum(map(str.isdigit, "".join(words))) <= 1
        return len(label) <= 60 and few_digits and letters <= _LABEL_WORDS and not letters & self._names

    def channel(self, label: str) -> str:
        """The name of a channel or a derivation; empty if it is neither stored nor standard."""
        if label in self._renamed:
            return self._renamed[label]
        return label if self._is_standard_channel(label) else ""

    def with_channels(self, sentence: str) -> str:
        """A sentence of the product's own that lists channels."""
        for label in sorted(self._renamed, key=len, reverse=True):
            sentence = sentence.replace(label, self._renamed[label])
        return sentence

    def _is_standard_channel(self, label: str) -> bool:
        words = [word for word in re.findall(r"[^\W_]+", label.casefold()) if not electrode_named(word)]
        named = any(word.rstrip("0123456789") in self._names for word in words)
        few_digits = sum(map(str.isdigit, "".join(words))) <= 6 and sum(map(str.isdigit, words)) <= 1
        return few_digits and not named and all(_CHANNEL_WORDS.fullmatch(word) for word in words)

    def _stored_label(self, channel: Channel, number: int) -> str:
        if self._is_standard_channel(channel.label):
            return channel.label
        if channel.electrode:
            return f"{channel.electrode}-{channel.reference if electrode_named(channel.reference) else 'Ref'}"
        return f"{channel.kind.name if channel.kind is not Kind.OTHER else 'Channel'} {number}"

    @staticmethod
    def unit(unit: str) -> str:
        return unit if _UNITS.fullmatch(unit.strip()) else ""

    @staticmethod
    def filters(prefilter: str) -> str:
        """Of EDF's prefilter field, the cut-offs alone."""
        return " ".join(_FILTER.findall(prefilter))

    @staticmethod
    def detector(name: str) -> str:
        """A model of the user's may be named after its patient."""
        return name if name in NAMES else "own model"


def _words(values: Iterable[str]) -> set[str]:
    return {word for value in values for word in re.findall(r"[^\W\d_]+|\d+", plain(value))}


def scrubber(recording: Recording) -> Callable[[str], str]:
    """A function that puts X for the header's and the file name's words, for dates and for long numbers."""
    values = (*recording.identifiers, *{path.stem for path in (recording.path, *recording.files)})
    words = _words(values) | {word for value in values for word in re.findall(r"[^\W\d_]+", value.casefold())}
    words = {word for word in words if len(word) > 1 and not word.isdigit()}
    words = {word for word in words if word not in _LABEL_WORDS and not _HARMLESS.fullmatch(word)}
    words |= {value.casefold() for value in values if len(value) > 2 and any(map(str.isdigit, value))}
    names = re.compile("|".join(map(_any_spelling, sorted(words, key=len, reverse=True))) or "(?!)", re.I)
    return lambda text: _TITLED.sub(r"\1X", _TELLING.sub("X", names.sub("X", text)))


def _any_spelling(word: str) -> str:
    """Mueller is also Müller. A long name is found within other words too."""
    short = re.sub("(?<=[aou])e", "", word).replace("ss", "$")
    pattern = "".join(_SPELLINGS.get(letter) or re.escape(letter) for letter in short)
    return pattern if len(word) > 4 or not word.isascii() else rf"(?<![^\W\d_]){pattern}(?![^\W\d_])"
