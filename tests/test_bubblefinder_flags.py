"""The commands and flags that scripts written for BubbleFinder use."""
from collections import Counter

import networkx as nx
import pytest

import bubblespqr as bs
from bubblespqr.cli import main
from bubblespqr.cli.bubblefinder_results import chains_of
from bubblespqr.core.examples import random_graph
from bubblespqr.writers.spqr import spqr_chunks

LINKS = "s+ a+, s+ b-, a+ m+, b- m+, m+ c+, m+ d+, c+ t-, d+ t-, t- u+, u+ e+, u+ f+, e+ v+, f+ v+"


@pytest.fixture
def written(tmp_path):
    def run(*arguments, links=LINKS):
        pairs = [link.split() for link in links.split(",")]
        lines = [f"S\t{name}\tA" for name in dict.fromkeys(step[0] for pair in pairs for step in pair)]
        (tmp_path / "in").write_text("\n".join(lines + ["\t".join(f"L{a}{b}") for a, b in pairs]))
        main([*arguments, "-g", str(tmp_path / "in"), "-o", str(tmp_path / "out")])
        return sorted((tmp_path / "out").read_text().splitlines())

    return run


@pytest.mark.parametrize("flag", ["--directed", "--gfa-directed"])
def test_directed(written, flag):
    assert written("superbubbles", flag, "--format", "bubblefinder") == ["3", "m+ t-", "s+ m+", "u+ v+"]
    assert written("superbubbles", flag) == ["m+\tt+", "s+\tm-", "t-\tu-", "u+\tv-"]
    assert written("superbubbles", flag, "--count", "--nontrivial") == ["3"]


def test_directed_keeps_both_spellings_of_a_link(written):
    both = "s+ a+, a- s-, t- a-, a+ t+, s+ t+, t- s-"
    assert written("superbubbles", "--directed", "--format", "bubblefinder", links=both) == ["2", "s+ t+", "t- s-"]


def test_chains(written):
    assert written("ultrabubbles", "--compact-output-chains") == ["s+\tv-"]
    assert written("ultrabubbles", "--compact-output-chains", "--format", "bubblefinder") == ["2", "s+ t+", "u+ v-"]
    assert written("superbubbles", "--compact-output-chains", "--directed", "-T", "--format", "bubblefinder") == [
        "1", "s+ v+"]


def test_chains_are_the_ends_of_the_paths_of_consecutive_bubbles(jit):
    for seed in range(60):
        for find in (bs.find_snarls, bs.find_superbubbles):
            found = find(random_graph(seed, 14))
            rows = [*found.pairs, *found.tip_sets]
            expected, joined = [row for row in rows if len(row) > 2], nx.Graph(row for row in rows if len(row) == 2)
            joined.add_edges_from((side, side[:-1] + "-") for side in list(joined) if side[-1] == "+"
                                  and side[:-1] + "-" in joined)
            for chain in nx.connected_components(joined):
                ends = [side for side in chain if {side[:-1] + "+", side[:-1] + "-"} - chain]
                expected += [(ends[0], ends[-1])] if ends else [row for row in rows if row[0] in chain]
            chains = chains_of(found)
            assert sorted(map(sorted, [*chains.pairs, *chains.tip_sets])) == sorted(map(sorted, expected))


@pytest.mark.parametrize("command", ["snarls", "ultrabubbles", "spqr-tree"])
def test_flags_that_mean_nothing(written, command):
    flags = "--doubled -m 1073741824 --sp-compress off --spqr-weak-superbubbles --gfa-directed".split()
    assert written(command, *flags) == written(command)


@pytest.mark.parametrize("flags", [["--report-json", "r.json"], ["--clsd-trees", "trees"], ["--directed"]])
def test_flags_that_are_refused(written, flags, capsys):
    with pytest.raises(SystemExit) as stopped:
        written("ultrabubbles", *flags)
    assert stopped.value.code == 2 and f"{flags[0]} is not supported" in capsys.readouterr().err


def test_the_versions_of_spqr(written):
    assert written("spqr-tree") == written("spqr", "--format-version", "0.4") != written("spqr")
    assert written("spqr") == written("spqr-tree", "--format-version", "0.1")


def test_version_4_puts_each_edge_in_its_smallest_container():
    for graph in [bs.Graph.from_edges([]), *(random_graph(seed, 12) for seed in range(80))]:
        header, *lines = b"".join(spqr_chunks(bs.spqr_forest(graph), "0.4")).decode().splitlines()
        declared, edges = {}, Counter()
        for letter, name, *fields in map(str.split, lines):
            assert letter in "GBCSPRVE"
            if letter in "GBSPR":
                declared[name] = letter, set(fields if letter == "G" else fields[1:])
            if letter in "SPR":
                assert len(declared[fields[0]][1]) > 2
            if letter == "E":
                (kind, vertices), ends = declared[fields[0]], set(fields[1:3])
                assert ends <= vertices and (kind == "G") == (len(ends) == 1) and (kind != "B" or ends == vertices)
                edges[tuple(side.replace(":d:", "") for side in fields[3:])] += 1
        assert header.split()[:2] == ["H", "v0.4"] and edges == Counter(graph.edges())
