import importlib.util

import numba

SOURCE = """
from eegreview.detectors.few_shot.compiled import compiled

@compiled
def double(value):
    return 2 * value
"""


def load(path):
    spec = importlib.util.spec_from_file_location("tests.conftest", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.double


def test_machine_code_is_kept_and_damage_to_it_is_harmless(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (path := tmp_path / "loops.py").write_text(SOURCE)
    assert load(path)(2) == 4
    (index,) = (tmp_path / "cache").rglob("*.nbi")
    index.write_bytes(b"")
    assert load(path)(3) == 6


def test_code_with_no_source_file_has_no_cache_and_runs():
    namespace = {}
    exec(compile(SOURCE, "nowhere/loops.py", "exec"), namespace)
    assert namespace["double"](4) == 8
