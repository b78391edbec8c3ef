"""The six shapes, as links in batches. Each begins at segment 0 and, where it has an end, ends at its last segment."""
from collections.abc import Callable, Iterator
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .loci import Locus, Steps

SHAPES = ("chain", "tangle", "assembly", "nested", "ladder", "tips")
CLOSED = (*(f"{shape}-{closing}" for shape in SHAPES for closing in ("cycle", "hairpin")), "nested-turns")
BATCH = 1 << 18


def _arcs(*pairs: tuple[ArrayLike, ArrayLike]) -> Steps:
    "Forward links between segments. Each pair is two arrays, and the pairs take turns."
    ends = np.broadcast_arrays(*(np.atleast_1d(end) for pair in pairs for end in pair))
    return np.asarray(2 * np.column_stack(ends).reshape(-1, 2))


def chain_order(size: int, loci: list[Locus]) -> Iterator[int]:
    "Which of the `loci` a chain of `size` links is made of."
    rng = np.random.default_rng(0)
    while size > 0:
        yield (index := int(rng.integers(len(loci))))
        size -= len(loci[index].links)


def _chain(size: int, loci: list[Locus]) -> Iterator[Steps]:
    first = 0
    for index in chain_order(size, loci):
        links = loci[index].links + 2 * first
        yield np.concatenate([_arcs((first - 1, first)), links]) if first else links
        first += len(loci[index].sequences)


def _tangle(size: int, loci: list[Locus]) -> Iterator[Steps]:
    rng = np.random.default_rng(1)
    for links in _chain(size, loci):
        near = rng.choice(links[:, 0], rng.binomial(len(links), 1 / 2000))
        yield np.concatenate([links, np.column_stack([near, rng.integers(links.max(), size=len(near))])])


def _assembly(size: int, _: list[Locus]) -> Iterator[Steps]:
    "Random junctions, joined by a link (4 in 10), to a tip (1 in 10), or through a bubble of three alleles."
    rng, junctions = np.random.default_rng(2), size // 8 + 2
    free = junctions
    for done in range(0, size // 4, BATCH):
        count = min(BATCH, size // 4 - done)
        source = rng.integers(2 * junctions, size=count)
        target = (source + rng.integers(2, 2 * junctions - 1, count)) % (2 * junctions)
        new_segments = rng.choice([0, 1, 4], count, p=[0.4, 0.1, 0.5])
        fork = 2 * (free + np.cumsum(new_segments) - new_segments)
        one, other, join = fork + 2 + rng.integers(2, size=count), fork + 4, fork + 6
        links = np.column_stack([source, np.where(new_segments == 0, target, fork), fork, one, one, join,
                                 fork, other, other, join, fork, join, join, target]).reshape(count, 7, 2)
        yield links[(np.arange(7) == 0) | (new_segments[:, None] == 4)]
        free += int(new_segments.sum())


def _nested(size: int, _: list[Locus]) -> Iterator[Steps]:
    depth = size // 4
    entry = 2 * np.arange(depth)
    bypass, exit = entry + 1, 3 * depth - np.arange(depth)  # the innermost entry and exit are one segment
    yield _arcs((entry, bypass), (bypass, exit), (entry, entry + 2), (exit - 1, exit))


def _ladder(size: int, _: list[Locus]) -> Iterator[Steps]:
    upper = 2 * np.arange(size // 3)
    yield _arcs((upper, upper + 2), (upper + 1, upper + 3), (upper + 2, upper + 3))
    yield _arcs((0, 1))


def _tips(size: int, _: list[Locus]) -> Iterator[Steps]:
    yield _arcs((0, np.arange(1, size + 1)))


_MAKERS: dict[str, Callable[[int, list[Locus]], Iterator[Steps]]] = dict(
    zip(SHAPES, [_chain, _tangle, _assembly, _nested, _ladder, _tips], strict=True))


def shape_links(shape: str, size: int, loci: list[Locus]) -> Iterator[Steps]:
    """About `size` links. `NAME-cycle` also links the end to the beginning, `NAME-hairpin` adds a hairpin loop at
    the end too, and `NAME-turns` a second at the beginning."""
    name, _, closing = shape.partition("-")
    last = 0
    for links in _MAKERS[name](size, loci):
        last = max(last, int(links.max()) >> 1)
        yield from np.split(links, range(BATCH, len(links), BATCH))
    if closing:
        yield _arcs((last, 0))
    if closing in ("hairpin", "turns"):
        yield np.array([[2 * last, 2 * last + 1]])
    if closing == "turns":
        yield np.array([[1, 0]])


Field = bytes | NDArray[np.uint8]  # the same bytes on every line, or a row of bytes for each; a 0 is left out


def digits(numbers: Steps, width: int = 1) -> NDArray[np.uint8]:
    "Each number as a row of at least `width` digits."
    powers = 10 ** np.arange(max(width, len(str(numbers.max()))) - 1, -1, -1)
    leading = numbers[:, None] // powers
    return np.where((leading > 0) | (powers < 10**width), leading % 10 + ord("0"), 0).astype(np.uint8)


def signs(steps: Steps, spelling: bytes = b"+-") -> NDArray[np.uint8]:
    return np.frombuffer(spelling, np.uint8).take(steps[:, None] & 1)


def lines(*fields: Field) -> bytes:
    count = max(len(field) for field in fields if not isinstance(field, bytes))
    rows = np.hstack([np.tile(np.frombuffer(field, np.uint8), (count, 1)) if isinstance(field, bytes) else field
                      for field in fields])
    return bytes(rows[rows != 0])


def _names(segments: Steps, as_text: bool) -> list[Field]:
    return [b"unitig", digits(segments + 1, 7)] if as_text else [digits(segments + 1)]


def link_lines(links: Steps, as_text: bool = False) -> bytes:
    source, target = links.T
    return lines(b"L\t", *_names(source >> 1, as_text), b"\t", signs(source), b"\t",
                 *_names(target >> 1, as_text), b"\t", signs(target), b"\t0M\n")


def write_shape(file: BinaryIO, shape: str, size: int, loci: list[Locus]) -> None:
    "A shape as GFA. Segments are numbered from 1, except that those of `assembly` have text for names."
    count = max(int(links.max()) for links in shape_links(shape, size, loci)) // 2 + 1
    as_text = shape.startswith("assembly")
    file.write(b"H\tVN:Z:1.0\n")
    for first in range(0, count, BATCH):
        file.write(lines(b"S\t", *_names(np.arange(first, min(first + BATCH, count)), as_text), b"\tGATTACAGAT\n"))
    file.writelines(link_lines(links, as_text) for links in shape_links(shape, size, loci))
