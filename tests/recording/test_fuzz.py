import pytest

from tests.recording.fuzz import SEEDS, fuzz, vendor_file


@pytest.mark.parametrize("write", SEEDS)
def test_damaged_files_open_or_raise_our_error(tmp_path, write):
    assert 0 < fuzz(write, tmp_path, cases=80) < 80


@pytest.mark.parametrize("pattern", ["ant_cnt/*.cnt", "curry/*.dat", "egi_mff/*.mff", "mef3/with*"])
def test_damaged_vendor_files_open_or_raise_our_error(shared, tmp_path, pattern):
    (source,) = (shared / "cases/vendors").glob(pattern)
    fuzz(vendor_file(source), tmp_path, cases=3)  # it asserts the promises of whatever opens
