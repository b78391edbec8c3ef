"""What was released at 98c0324 still works. The files in `released/` were written by that release, and never change."""
import inspect
import io
import json
import os
import pkgutil

import pytest
from support import ROOT

import bubblespqr as bs
from bubblespqr.cli import main
from bubblespqr.cli.options import _parsers

RELEASED = ROOT / "tests" / "released"
INTERFACE = json.loads((RELEASED / "interface.json").read_text())


def assert_accepts_old_calls(function, old_text):
    "Every old parameter keeps its name, place and default, and every new one has a default."
    namespace = {}
    exec(f"def old{old_text}: pass", namespace)
    old, new = (list(inspect.signature(each).parameters.values()) for each in (namespace["old"], function))
    by_name = {each.name: each.replace(annotation=each.empty) for each in new}
    assert [by_name.get(each.name) for each in old] == old
    positional = [each.name for each in old if each.kind == each.POSITIONAL_OR_KEYWORD]
    assert [each.name for each in new[: len(positional)]] == positional
    required = [each.name for each in new if each.default is each.empty]
    assert set(required) <= {each.name for each in old}


@pytest.mark.parametrize("name", INTERFACE["functions"])
def test_functions(name):
    assert_accepts_old_calls(pkgutil.resolve_name(name), INTERFACE["functions"][name])


def test_members():
    graph = bs.example()
    forest, snarls, sites = bs.spqr_forest(graph), bs.find_snarls(graph), bs.find_sites(graph)
    why = bs.explain(graph, "f+", "h-")
    samples = [graph, snarls, next(iter(snarls)), bs.find_feedback_edges(graph), sites, sites[0], forest, forest[0],
               forest.blocks[0], forest[0].edges[0], bs.trace_phases(forest), bs.draw(graph), why, why.snarl]
    for name, signature in INTERFACE["members"].items():
        kind, member = name.split(".")
        value = getattr(next(each for each in samples if isinstance(each, getattr(bs, kind))), member)
        if signature:
            assert_accepts_old_calls(value, signature)
        elif not member.startswith("__"):
            assert not inspect.ismethod(value), name
    assert issubclass(bs.TooLargeError, bs.BubbleError) and issubclass(bs.BubbleError, ValueError)
    assert bs.Outcome._fields[:4] == ("graph", "output", "status", "message")
    assert bs.Location._fields == ("contig", "start", "end", "strand")


def test_commands_and_flags():
    parsers = _parsers()[1]
    for name, old in INTERFACE["flags"].items():
        command, flag = name.split()
        action = parsers[command]._option_string_actions[flag]
        assert (action.nargs, action.default) == (old["nargs"], old["default"]), name
        assert action.choices is None or set(old["choices"]) <= set(action.choices), name


def test_written_gfa_opens_whole():
    stored = (RELEASED / "extract.gfa").read_text()
    bs.write_gfa(bs.read(RELEASED / "extract.gfa"), written := io.BytesIO())
    assert written.getvalue().decode() == stored
    [place] = bs.find_sites(bs.read(RELEASED / "extract.gfa"), "ref")[">b>e"].locations
    assert place == ("ref#0#chr1", 13, 15, "+")


def test_finished_records_are_honoured(tmp_path, capsys):
    graph, output = tmp_path / "g.gfa", tmp_path / "g.snarls.tsv"
    for path, text in ((graph, "S\t1\tA\n"), (output, "kept\n")):
        path.write_text(text)
        os.utime(path, ns=(10**18, 10**18))
    (tmp_path / ".finished").mkdir()
    (tmp_path / ".finished" / output.name).write_text(
        f'[["snarls", "--nontrivial"], ["{graph}", 6, {10**18}], ["{output}", 5, {10**18}]]')
    main(["snarls", str(graph), "--nontrivial", "--out-dir", str(tmp_path), "--skip-finished"])
    assert "skipped" in capsys.readouterr().err and output.read_text() == "kept\n"
