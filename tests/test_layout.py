"""The source stays easy to find one's way in: small folders, no circles, one thing to a name."""

import ast
import subprocess
import sys
from collections import Counter, defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
SOURCES = sorted((ROOT / "eegreview").rglob("*.py"))


def test_no_folder_holds_more_than_twenty_files():
    sizes = Counter(path.parent for path in SOURCES)
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}


def test_no_modules_import_each_other_in_a_circle_even_for_types():
    graph = grimp.build_graph("eegreview", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(
        SOURCES
    )  # a circle raises, and is named


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for path in SOURCES:
        for node in ast.parse(path.read_bytes()).body:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(path)
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


@pytest.mark.parametrize(("options", "status"), [([], 0), (["--no-skips"], 1)])
def test_a_skip_fails_where_ci_asks_for_none(tmp_path, options, status):
    (tmp_path / "conftest.py").write_bytes((ROOT / "tests" / "conftest.py").read_bytes())
    (tmp_path / "test_one.py").write_text("import pytest\ndef test_one(): pytest.skip('no data')")
    command = [sys.executable, "-m", "pytest", "-p", "no:pytest-qt", *options]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode == status
