"""“Learn this patient”: offering it, running it in the background, and handing the model to the session."""

import shutil
from dataclasses import asdict
from pathlib import Path

from PySide6.QtCore import QObject

from eegreview.detectors.card import CARD_NAME
from eegreview.detectors.contract import Scores
from eegreview.detectors.explanation import change_times_s
from eegreview.detectors.patient import TooLittleError
from eegreview.detectors.registry import Model, default_name, patient_learner
from eegreview.errors import EegReviewError
from eegreview.gui.host import Host
from eegreview.gui.jobs import ProcessJob
from eegreview.gui.learning.panel import ExplanationPanel, explanation_in_use
from eegreview.gui.session import Session
from eegreview.gui.viewer.viewer import Viewer
from eegreview.gui.widgets.actions import make_action
from eegreview.gui.widgets.forms import ask_file_name
from eegreview.gui.widgets.plain import show_message
from eegreview.review.events import EventKind, Status
from eegreview.training.fitting import check_replaceable, staged
from eegreview.training.patient.from_review import examples_of

NOTICE = "learning"
_LEARNER = patient_learner()
_OFFER = (
    "This patient's other seizures are likely to resemble the one that you accepted. Look for them (Ctrl+L)?"
)
_MANY_CANDIDATES = 20


class LearningController(QObject):
    def __init__(self, host: Host, session: Session, viewer: Viewer) -> None:
        super().__init__(session)
        self._host, self._session, self._viewer = host, session, viewer
        self._job: ProcessJob | None = None
        self._awaited = False
        """A new model is scoring the recording, and its candidates are still to be announced."""
        self._snapped: Scores | None = None
        self._seizures = self._count_seizures()
        self._offered = False
        self.panel = ExplanationPanel(host.window, viewer.display.named)
        viewer.display.changed.connect(self.panel.picture.update)
        self.learn_action = make_action(self, "", self.learn, "Ctrl+L")
        self.save_action = make_action(self, "Save the patient's model…", self._ask_folder)
        self.drop_action = make_action(self, "Stop using the patient's model", self.drop)
        self.actions = [self.learn_action, self.save_action, self.drop_action]
        session.changed.connect(self._offer)
        session.choices_changed.connect(self._show_model)
        session.analysis.scores_changed.connect(self._take_scores)
        session.setup_changed.connect(self._take_scores)
        session.analysis.state_changed.connect(self._follow_search)
        self._show_model()

    @property
    def learning(self) -> bool:
        return self._job is not None

    def learn(self) -> None:
        """Learn from the decisions as they stand, in place of any learning under way."""
        self.cancel()
        session = self._session
        examples = examples_of(session.state())
        try:
            examples.check()
        except TooLittleError as error:
            self._tell(f"{error} {examples.advice}")
            return
        setup, self._offered = session.review.setup, True
        self._job = job = ProcessJob(
            "eegreview.training.patient.job:learn_patient",
            path=str(session.recording.path.absolute()),
            setup=setup.as_json(),
            **asdict(examples),
        )
        job.succeeded.connect(self._use)
        job.failed.connect(self._fail)
        job.start()
        self._host.banner.show_notice(
            NOTICE, "Learning this patient. You can go on reviewing.", actions={"Cancel": self.cancel}
        )

    def cancel(self) -> None:
        self.shut_down()
        self._host.banner.dismiss(NOTICE)

    def shut_down(self) -> None:
        if self._job:
            self._job.cancel()
        self._job, self._awaited = None, False

    def save(self, folder: Path) -> None:
        try:
            _copy_model(self._session.choices.model(_LEARNER), folder)
        except EegReviewError as error:
            show_message(self._host.window, "The model was not saved", str(error))
        else:
            self._tell(
                f"Saved in {folder}. In the patient's other recordings, choose Detectors, Load a model."
            )

    def drop(self) -> None:
        """Its undecided candidates leave the queue; decisions on them stay."""
        self.cancel()
        choices = self._session.choices
        chosen = default_name() if choices.chosen == _LEARNER else choices.chosen
        self._session.use_detectors(chosen, (name for name in choices.others if name != _LEARNER))
        self._session.use_folder(_LEARNER, None)
        self._session.analyse()

    def _count_seizures(self) -> int:
        return sum(
            event.status is Status.ACCEPTED and event.kind is EventKind.SEIZURE and event.duration_s > 0
            for event in self._session.review.events
        )

    def _offer(self) -> None:
        before, self._seizures = self._seizures, self._count_seizures()
        notice = self._host.banner.notices.get(NOTICE)
        if not self._seizures and notice and notice.text == _OFFER:
            self._offered = False
            self._host.banner.dismiss(NOTICE)
        elif self._seizures > before and not self._offered and _LEARNER not in self._session.choices.running:
            self._offered = True
            self._host.banner.show_notice(NOTICE, _OFFER, actions={"Learn this patient": self.learn})

    def _use(self, folder: str) -> None:
        self.shut_down()
        try:
            self._session.run_model(Path(folder))
        except EegReviewError as error:
            self._fail(str(error))
            return
        self._awaited = True
        self._tell("Learned. Searching the recording for more seizures like these.")

    def _fail(self, text: str) -> None:
        self.shut_down()
        self._tell(f"Nothing was learned. {text}")

    def _tell(self, text: str) -> None:
        self._host.banner.show_notice(NOTICE, text)

    def _show_model(self) -> None:
        explanation = explanation_in_use(self._session.choices)
        self.panel.show_explanation(explanation)
        self.learn_action.setText("Learn this patient again" if explanation else "Learn this patient")
        self.save_action.setEnabled(explanation is not None)
        self.drop_action.setEnabled(_LEARNER in self._session.choices.running)
        self._take_scores()

    def _take_scores(self) -> None:
        scores = self._session.results.get(_LEARNER)
        if scores is not self._snapped:
            self._snapped = scores
            self._viewer.set_snap_points(change_times_s(scores.tracks["change_points"]) if scores else None)
        if self._awaited and scores and scores.complete:
            self._awaited = False
            self._announce()

    def _follow_search(self) -> None:
        """A search that was stopped or refused is no longer announced as going on."""
        notice = self._host.banner.notices.get(NOTICE)
        if self._awaited and notice and not self._session.analysis.running:
            self._host.banner.dismiss(NOTICE)

    def _announce(self) -> None:
        events = self._session.events
        count = sum(event.status is Status.CANDIDATE and event.origin == _LEARNER for event in events)
        if not count:
            self._tell("The patient's model found nothing that is not already in the queue.")
            return
        text = f"The patient's model added {count} candidate{'s' * (count != 1)} to the queue."
        if count >= _MANY_CANDIDATES:
            text += " If many are wrong, reject a few of them and learn again (Ctrl+L)."
        self._tell(text)

    def _ask_folder(self) -> None:
        path = self._session.recording.path
        name, _ = ask_file_name(
            self._host.window,
            "Save the patient's model as a folder",
            str(path.with_name(f"{path.stem} model")),
        )
        if name:
            self.save(Path(name))


def _copy_model(model: Model, folder: Path) -> None:
    """``folder`` is new, empty or an earlier model, and ends up either whole or untouched."""
    check_replaceable(folder)
    model.card.verify(model.folder)
    with staged(folder) as staging:
        for name in (*model.card.files, CARD_NAME):
            shutil.copyfile(model.folder / name, staging / name)
