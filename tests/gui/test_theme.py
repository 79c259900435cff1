import numpy as np
import pytest
from PySide6.QtGui import QColor

from eegreview.gui.widgets.theme import DARK, LIGHT

THEMES = pytest.mark.parametrize("theme", [LIGHT, DARK], ids=lambda theme: theme.name)
LUMINANCE = np.array([0.2126, 0.7152, 0.0722])


def linear(colour):
    levels = np.array(QColor(colour).getRgbF()[:3])
    return np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)


@THEMES
def test_every_ink_can_be_read_on_the_paper(theme):
    inks = ("ink", "muted", "left", "right", "polygraphy", "accent", "warning")
    for name in (*inks, "candidate", "accepted", "rejected", "note", "artifact"):
        low, high = sorted(
            linear(colour) @ LUMINANCE + 0.05 for colour in (getattr(theme, name), theme.paper)
        )
        assert high / low >= 4.5, name


@THEMES
@pytest.mark.parametrize("red_share", [0.11, 0.29], ids=["protanopia", "deuteranopia"])
def test_left_and_right_differ_without_telling_red_from_green(theme, red_share):
    """To such a reader red and green merge into one signal, and what remains is blue against that."""

    def blueness(colour):
        red, green, blue = linear(colour)
        merged = red_share * red + (1 - red_share) * green
        return (blue - merged) / (blue + merged)

    assert blueness(theme.left) > 0.25
    assert blueness(theme.right) < -0.25
