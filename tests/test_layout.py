"""Data goes one way through the package, and so do imports."""
import ast
from importlib.util import resolve_name

import pytest
from support import ROOT

import bubblespqr as bs

ORDER = ["runtime", "core", "spqr", "readers", "chapters", "sites", "variants", "writers", "witnesses", "view",
         "laboratory", "cli"]
FORBIDDEN = {"readers": {"spqr"}, "chapters": {"readers"}, "sites": {"readers"}, "variants": {"readers"},
             "writers": {"readers", "chapters"}, "witnesses": {"readers", "writers"}}
LIBRARIES = {"numba": "runtime", "llvmlite": "runtime", "ipywidgets": "laboratory", "anywidget": "laboratory"}
PACKAGE = ROOT / "bubblespqr"
MODULES = [path.relative_to(ROOT).with_suffix("").parts for path in sorted(PACKAGE.rglob("*.py"))
           if path.parent != PACKAGE or not path.name.startswith("_")]


def layer_of(name):
    return name if (PACKAGE / name).is_dir() else "chapters"


def imports_of(module):
    "Every module that is imported, also inside a function, as a list of names."
    for node in ast.walk(ast.parse(ROOT.joinpath(*module).with_suffix(".py").read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield resolve_name("." * node.level + (node.module or ""), ".".join(module[:-1])).split(".")


@pytest.mark.parametrize("module", MODULES, ids=".".join)
def test_imports_run_one_way(module):
    layer = layer_of(module[1])
    allowed = set(ORDER[: ORDER.index(layer) + 1]) - FORBIDDEN.get(layer, set())
    for first, *rest in imports_of(module):
        assert LIBRARIES.get(first, layer) == layer, f"only {LIBRARIES[first]} may import {first}"
        if first == "bubblespqr" and rest:
            assert layer_of(rest[0]) in allowed, f"{layer} imports {'.'.join(rest)}"
        elif first == "bubblespqr":
            assert layer == "cli", "the package's front door leads to every layer"


def test_the_top_of_nbs_is_the_book():
    assert all(path.name[:2].isdigit() or path.stem == "index" for path in (ROOT / "nbs").glob("*.ipynb"))


def test_no_subpackage_hides_a_public_name():
    assert not {module[1] for module in MODULES} & set(dir(bs))
