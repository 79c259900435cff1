from eegreview.review.events import Status
from tests.gui.window.driving import listed, press


def test_sliders_move_the_queue_and_never_a_decision(window):
    tuning, review = window.workspace.side.tuning, window.workspace.session.review
    press(window, "N A R")
    decided = review.events
    tuning.rows["probability"].move_to(0.04)
    assert listed(window, Status.CANDIDATE) == [(170, 180), (210, 220)]
    assert window.workspace.viewer.overlays.scores.threshold == 0.04
    assert "4 candidates, 60.0 an hour" in tuning.outcome.text()
    tuning.rows["probability"].move_to(0.98)
    assert listed(window) == [(30, 36), (100, 120)] and review.events == decided
    assert "Misses 1 of 1 accepted, drops 0 of 1 rejected" in tuning.outcome.text()
    tuning.rows["delta"].move_to(-0.5)
    assert window.workspace.viewer.overlays.scores.delta == -0.5


def test_shortest_event_merge_gap_presets_and_reset(window):
    tuning = window.workspace.side.tuning
    press(window, "T")
    assert tuning.rows["merge_gap_s"].isVisible()
    tuning.rows["merge_gap_s"].move_to(55)
    tuning.rows["shortest_s"].move_to(15)
    assert listed(window) == [(100, 180)]
    tuning.presets.save("Long & few")
    tuning.reset()
    assert len(listed(window)) == 3
    tuning.presets.fill()
    assert tuning.presets.actions()[0].text() == "Long && few"
    tuning.presets.actions()[0].trigger()
    assert listed(window) == [(100, 180)]


def test_the_suggestion_needs_an_accepted_seizure_and_then_drops_the_rejected(window):
    tuning = window.workspace.side.tuning
    press(window, "N R")
    tuning.suggest()
    assert "Accept at least one" in window.status.currentMessage()
    press(window, "A")
    tuning.suggest()
    assert "Misses 0 of 1 accepted, drops 1 of 1 rejected" in tuning.outcome.text()
