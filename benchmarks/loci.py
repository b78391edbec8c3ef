"""The loci that benchmark graphs are strung from: real ones from a folder, or invented ones.

Segments are numbered from 0. A step is `2 * segment`, plus 1 if it runs backwards, and a link is two steps.
"""
import gzip
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Steps = NDArray[np.int64]
REAL = ("DRB1-3123", "LPA", "chr6.C4", "cactus-BRCA2")


class Locus(NamedTuple):
    "It is entered at its first segment and left at its last."

    sequences: list[bytes]
    links: Steps
    walks: list[Steps]  # the first is the reference


def links_of(walks: list[Steps]) -> Steps:
    "Each link that the `walks` take, once."
    links = np.concatenate([np.column_stack([walk[:-1], walk[1:]]) for walk in walks])
    is_mirrored = links[:, 0] > links[:, 1] ^ 1
    links[is_mirrored] = links[is_mirrored, ::-1] ^ 1
    return np.column_stack(np.divmod(np.unique(links[:, 0] << 32 | links[:, 1]), 1 << 32))


@cache
def real_locus(folder: Path, name: str) -> Locus:
    "The graph `name.gfa` or `name.gfa.gz` in `folder`. It is read without our reader, which is what gets measured."
    plain = folder / f"{name}.gfa"
    text = plain.read_bytes() if plain.exists() else gzip.decompress((folder / f"{name}.gfa.gz").read_bytes())
    rows = [line.split(b"\t") for line in text.splitlines()]
    segments = sorted((int(row[1]), row[2]) for row in rows if row[0] == b"S")
    step = {b"%d%c" % (segment, sign): 2 * number + backwards
            for number, (segment, _) in enumerate(segments) for backwards, sign in enumerate(b"+-")}
    links = [(step[row[1] + row[2]], step[row[3] + row[4]]) for row in rows if row[0] == b"L"]
    walks = [np.array([step[each] for each in row[2].split(b",")]) for row in rows if row[0] == b"P"]
    return Locus([bases for _, bases in segments], np.array(links), walks)


def _random_bases(rng: np.random.Generator, lengths: Steps) -> list[bytes]:
    text, stops = rng.choice(np.frombuffer(b"ACGT", np.uint8), lengths.sum()).tobytes(), np.cumsum(lengths)
    return [text[start:stop] for start, stop in zip(stops - lengths, stops, strict=True)]


def _carriers(rng: np.random.Generator, sites: int, haplotypes: int) -> NDArray[np.bool_]:
    """Who has the second allele at each site: never the reference, and else an aligned run of a shuffled row.

    Such runs nest or are disjoint, as the descendants of mutations in one family tree do. Short ones are commonest.
    """
    others = haplotypes - 1
    place = np.append(-1, rng.permutation(others))
    level = np.minimum(rng.geometric(0.4, (sites, 1)) - 1, others.bit_length())
    return np.asarray(place >> level == rng.integers(others, size=(sites, 1)) >> level)


def on_walks(sequences: list[bytes], walks: list[Steps]) -> Locus:
    "The locus of the segments and links that `walks` use."
    is_used = np.zeros(len(sequences), bool)
    for walk in walks:
        is_used[walk >> 1] = True
    number = np.cumsum(is_used) - 1
    walks = [2 * number[walk >> 1] + (walk & 1) for walk in walks]
    return Locus([sequences[segment] for segment in np.flatnonzero(is_used)], links_of(walks), walks)


@cache
def invented_locus(seed: int, haplotypes: int = 12, rearranged: bool = True, sites: int = 2000) -> Locus:
    """A row of SNPs, with one short indel in six. Site `i` has the flank `3 * i` and the alleles after it.

    If `rearranged`, haplotypes also lose, invert or repeat a few dozen sites.
    """
    rng = np.random.default_rng(seed)
    lengths = np.append(np.column_stack([rng.integers(1, 130, sites), np.ones((sites, 2), int)]), 40)
    indels = 3 * np.flatnonzero(rng.random(sites) < 1 / 6)
    lengths[indels + 1] = rng.integers(1, 10, len(indels))
    lengths[indels + 2] = 0
    sequences = _random_bases(rng, lengths)
    for first in 3 * np.flatnonzero(lengths[2::3]) + 1:
        sequences[first + 1] = sequences[first].translate(bytes.maketrans(b"ACGT", b"GTAC"))
    flanks, walks = 3 * np.arange(sites), []
    for haplotype, has_second in enumerate(_carriers(rng, sites, haplotypes).T):
        segments = np.append(np.column_stack([flanks, flanks + 1 + has_second]), 3 * sites)
        walk = 2 * segments[lengths[segments] > 0]
        if rearranged and haplotype:
            start = int(rng.integers(1, len(walk) - 100))
            before, part, after = np.split(walk, [start, start + int(rng.integers(10, 90))])
            walk = np.concatenate([before, *[[], [part[::-1] ^ 1], [part, part]][haplotype % 3], after])
        walks.append(walk)
    return on_walks(sequences, walks)


def loci(folder: Path | None) -> list[Locus]:
    "The four real loci in `folder`, or four invented ones."
    return [real_locus(folder, name) if folder else invented_locus(seed) for seed, name in enumerate(REAL)]
