import pytest

from tests.recording.fuzz import SEEDS, fuzz


@pytest.mark.parametrize("write", SEEDS)
def test_damaged_files_open_or_raise_our_error(tmp_path, write):
    assert 0 < fuzz(write, tmp_path, cases=120) < 120
