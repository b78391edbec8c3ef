"""Damaged GBZ files, and what becomes of them. As a program, it prints that for as many seeds as it is given."""
import io
import random
import struct
import sys
from functools import cache

import numpy as np
from gbz_encoder import encode

import bubblespqr as bs
from bubblespqr.core.subpaths import shared_subpaths

GFA = """H\tRS:Z:ref
S\t3\tGATTACA
S\t4\tC
S\t5\tGG
S\t6\tT
S\t8\tACGTAC
P\tgeneric\t3+,4+,8+\t*
W\tref\t0\tchr1\t0\t15\t>3>5>8
W\ts\t1\tctg\t7\t25\t>3>4>4>4<5>8
W\ts\t2\tctg\t0\t22\t<8<5<3>3
"""


@cache
def originals():
    return [encode(GFA, version, chop) for version in (1, 1, 2, 3) for chop in (3, 1024)]


def mutated(seed):
    rng = random.Random(seed)
    data = bytearray(rng.choice(originals()))
    for _ in range(rng.choice([1, 1, 1, 2, 5])):
        place, other = rng.randrange(8, len(data)), rng.randrange(len(data))
        word, kind = place - place % 8, rng.randrange(6)
        if kind == 0:
            data[place] ^= 1 << rng.randrange(8)
        elif kind == 1:
            data[place] = rng.choice([0, 1, 127, 128, 255, rng.randrange(256)])
        elif kind == 2:
            data[word : word + 8] = struct.pack("<Q", rng.choice([0, 1, 64, 2**31, 2**32, 2**55, 2**63, 2**64 - 1]))
        elif kind == 3:
            data[word] = (data[word] + rng.choice([-2, -1, 1, 2])) % 256
        else:  # among the bytes that hold something, which favours the records
            place = rng.choice([index for index in range(8, len(data)) if data[index]])
            data[place] = data[other] if kind == 4 else (data[place] + rng.choice([-2, -1, 1, 2])) % 256
    return bytes(data)


def outcome(data):
    "The error, or else the content, which must then be a graph with walks in it. The edges are first read alone."
    try:
        graph = bs.read(io.BytesIO(data))
        edges = [frozenset(edge) for edge in graph.ends.reshape(-1, 2).tolist()]
        assert len(set(edges)) == len(edges) and all(0 <= side < 2 * graph.vertex_count for side in graph.ends)
        assert len(set(graph.vertices())) == graph.vertex_count
        graph.genome.load("sequences", "lengths", "paths")
    except bs.BubbleError as error:
        assert str(error).startswith("the open file") and "\n" not in str(error)
        return f"refused: {error}"
    paths = graph.genome.paths
    assert np.diff(graph.genome.sequences.offsets).tolist() == graph.genome.lengths.tolist()
    walks = [paths.walk(path).steps.tolist() for path in range(len(paths))]
    assert all({a, b ^ 1} in edges for walk in walks for a, b in zip(walk, walk[1:], strict=False))
    together = shared_subpaths(paths.store, np.zeros(0, np.int32), np.arange(len(paths), dtype=np.int32), batch=64)
    assert sum(np.diff(each.offsets) @ np.diff(each.carrier_offsets) for each in together) == sum(map(len, walks))
    return "read: " + ascii((list(graph.edges()), [path.name for path in paths], walks))


if __name__ == "__main__":
    for seed in range(int(sys.argv[1])):
        print(ascii(outcome(mutated(seed))))
