import pytest

from eegreview.review.events import Status
from tests.gui.window import rules
from tests.gui.window.cards import grid_of, look, watching_cards
from tests.gui.window.driving import press
from tests.gui.window.monkey import Monkey


def test_a_short_run_breaks_no_rule(window, path):
    monkey = Monkey(window, path, seed=1)
    monkey.play(250)
    assert not monkey.faults, "\n\n".join(monkey.faults)
    assert len(set(monkey.diary)) > 60 and monkey.edits


def test_a_short_run_in_the_gallery_breaks_no_rule(window, path):
    session = window.workspace.session
    session.add(session.core.queue(), "Import")  # stored, they stay when the monkey changes the detector
    monkey = Monkey(window, path, seed=2, gallery=True)
    monkey.play(200)
    assert not monkey.faults, "\n\n".join(monkey.faults)
    assert monkey.edits_on_cards


def test_the_gallerys_rules_notice_their_faults(window):
    with watching_cards(window) as drawn:
        press(window, "G")
        look(window)
    before, grid = rules.Moment.of(window), grid_of(window)
    grid.source.decide([grid.board.slots[1].event], Status.REJECTED)
    with pytest.raises(AssertionError, match="not highlighted"):
        rules.check_key(before)
    rules.check_cards(before, None, drawn)
    with pytest.raises(AssertionError, match="never drawn"):
        rules.check_cards(before, None, set())


def test_each_rule_notices_its_fault(window, path):
    press(window, "N")
    session, before, kept = window.workspace.session, rules.Moment.of(window), rules.KeptFiles([path])
    *_, far = (event for event in session.events if event.status is Status.CANDIDATE)
    session.add([far], "Unasked")
    with pytest.raises(AssertionError, match="not highlighted"):
        rules.check_key(before)
    before, after = rules.Moment.of(window), rules.Moment.of(window)
    del after.listed[window.workspace.side.queue.current.id]
    with pytest.raises(AssertionError, match="undecided"):
        rules.check_queue(before, after)
    window.close()
    path.write_bytes(b"%PDF")
    with pytest.raises(AssertionError, match="replaced"):
        kept.check()
