"""No modules import each other in a circle, even inside a function or for their annotations."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def import_graph(folder):
    """For each module of a package, the others that it names in an import statement."""
    paths = {
        ".".join(path.relative_to(folder.parent).with_suffix("").parts): path
        for path in folder.rglob("*.py")
    }
    graph = {name.removesuffix(".__init__"): set() for name in paths}
    for name, path in paths.items():
        imported = set()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                home = resolve_name("." * node.level + (node.module or ""), name.rpartition(".")[0])
                members = (f"{home}.{alias.name}" for alias in node.names)
                imported |= {member if member in graph else home for member in members}
        own = name.removesuffix(".__init__")
        graph[own] = imported & graph.keys() - {own}
    return graph


@pytest.mark.parametrize("package", ["exactgeo", "predicates", "exactgeo_check"])
def test_no_modules_import_each_other(package):
    graph = import_graph(ROOT / package)
    assert any(graph.values())
    TopologicalSorter(graph).prepare()


def test_a_circle_through_a_function_is_found(tmp_path):
    (folder := tmp_path / "own").mkdir()
    (folder / "first.py").write_text("from own.second import f")
    (folder / "second.py").write_text("def f():\n    from . import first")
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(folder)).prepare()
