import pytest

from eegreview.review.review import Review
from tests.review.builders import recording_at


@pytest.fixture
def recording(tmp_path):
    return recording_at(tmp_path / "night.edf")


@pytest.fixture
def review(recording):
    return Review.open(recording, "reader 1")
