"""The choices for a report, and the gate through which everything from the file or a keyboard enters it."""

from dataclasses import dataclass, replace

from eegreview.exchange.anonymity import Anonymiser
from eegreview.recording.model import Recording
from eegreview.review.events import Event
from eegreview.signals.page.names import with_old_names


@dataclass(frozen=True)
class ReportChoices:
    anonymous: bool = False
    free_text: bool = False
    """Lets an anonymous report keep what people typed, scrubbed."""
    hide_patient: bool = False
    """Leaves out the header's fields on the patient, and nothing else."""
    eeg_pages: int = 2
    """The most for each seizure."""
    old_names: bool = False
    """T3 and T4 in place of T7 and T8, as on the pages."""


class Wording:
    """Gives each thing as it is, or in an anonymous report as the exports' rule allows."""

    def __init__(self, recording: Recording, choices: ReportChoices) -> None:
        self._rule = Anonymiser(recording, choices.free_text) if choices.anonymous else None
        self.clock = None if choices.anonymous else recording.start
        """The start that times are given from; None for time elapsed."""
        self._spell = with_old_names if choices.old_names else str

    def text(self, text: str) -> str:
        """Free text."""
        return self._rule.text(text) if self._rule else text

    def note(self, words: str) -> str:
        """A note of the file's, whose meaning is kept where its words are not."""
        return self._rule.label(words) if self._rule else words

    def sentence(self, sentence: str) -> str:
        """The product's own words, which may list channels."""
        return self._spell(self._rule.with_channels(sentence) if self._rule else sentence)

    def detector(self, name: str) -> str:
        return self._rule.detector(name) if self._rule else name

    def event(self, event: Event) -> Event:
        event = self._rule.event(event) if self._rule else event
        return replace(event, channels=tuple(map(self._spell, event.channels)))
