from collections import Counter
from itertools import chain, islice

import networkx as nx
from support import all_bidirected, subsets

from bubblespqr.core.examples import random_graph
from bubblespqr.preliminaries import blocks_by_definition, component, copy_of, cycloids, is_tip, split, vertex_of


def is_cycloid(edges):
    "Connected, with two ends at each vertex, which are on one side at one vertex at most."
    sides = list(chain(*edges))
    degrees = Counter(map(vertex_of, sides))
    return (
        set(degrees.values()) == {2}
        and len(sides) - len(set(sides)) <= 1
        and component(edges, min(degrees)) == set(degrees)
    )


def test_cycloids_are_the_cycles_with_at_most_one_exception():
    graphs = chain(islice(all_bidirected(2, loops=True), 0, None, 5), (random_graph(seed, 5) for seed in range(200)))
    for edges in (list(graph.edges())[:10] for graph in graphs):
        assert sorted(map(sorted, cycloids(edges))) == sorted(map(sorted, filter(is_cycloid, subsets(edges))))


def test_blocks_agree_with_networkx():
    for seed in range(300):
        edges = list(random_graph(seed, 14).edges())
        simple = nx.Graph((vertex_of(a), vertex_of(b)) for a, b in edges if vertex_of(a) != vertex_of(b))
        found = [{vertex_of(side) for side in chain(*block)} for block in blocks_by_definition(edges)]
        assert sorted(map(sorted, found)) == sorted(map(sorted, nx.biconnected_components(simple)))


def test_splitting_moves_the_ends_of_self_loops():
    away = copy_of("v") + "-"
    assert split([("v+", "v-"), ("v-", "v-"), ("v+", "v+")], "v+") == [("v+", away), (away, away), ("v+", "v+")]


def test_a_copy_is_not_confused_with_a_primed_name():
    assert component(split([("v-", "w+"), ("v'+", "v′+")], "v+"), "w") == {"w", copy_of("v")}


def test_names_may_end_in_a_sign():
    edges = [("a++", "a-"), ("a+-", "b+")]
    assert is_tip(edges, "a") and not is_tip(edges, "a+") and component(edges, "b") == {"a", "a+", "b"}
