from tests.exchange.fuzzing import fuzz


def test_damaged_files_give_events_or_our_own_error(tmp_path):
    assert 100 < fuzz(tmp_path, 600, seed=0) < 550
