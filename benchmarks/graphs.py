"""The benchmark graphs: where they are kept, and how many bubbles a chain must have."""
import sys
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import bubblespqr as bs

from .loci import Locus
from .shapes import chain_order

ROOT = Path(__file__).resolve().parent.parent
UNITS = {"m": 1_000_000, "k": 1_000, "": 1}


def link_count(text: str) -> int:
    "The number that `5m`, `500k` or `1234` stands for."
    digits = text.rstrip("mk")
    if text[len(digits):] not in UNITS or int(digits) < 1:
        raise ValueError(text)
    return int(digits) * UNITS[text[len(digits):]]


def short(links: int) -> str:
    "The inverse of `link_count`."
    return next(f"{links // size}{unit}" for unit, size in UNITS.items() if links % size == 0)


def generated(path: Path, write: Callable[[BinaryIO], object]) -> Path:
    "`path`, which `write` fills if it is not there."
    if not path.exists():
        print(f"generating {path}", file=sys.stderr)
        unfinished = path.with_suffix(".unfinished")
        with unfinished.open("wb") as file:
            write(file)
        unfinished.replace(path)
    return path


def chain_count(command: str, links: int, loci: list[Locus]) -> int:
    """How many bubbles `command` must find in the chain of `links` links, from what it finds in each locus alone.

    A chain joins a tip of each locus to a tip of the next. That keeps every bubble of both, and the joining link
    is one more.
    """
    graphs = [bs.Graph.from_edges(((a >> 1, "+-"[a & 1]), (b >> 1, "-+"[b & 1])) for a, b in locus.links.tolist())
              for locus in loci]
    counts = [len(getattr(bs, f"find_{command}")(graph)) for graph in graphs]
    return sum(counts[index] + 1 for index in chain_order(links, loci)) - 1
