"""What we aim for."""
from typing import NamedTuple


class Target(NamedTuple):
    "One row of the comparison with BubbleFinder."

    command: str
    shape: str
    size: str  # "small" or "large"
    times_faster: float | None = None
    times_smaller: float | None = None  # in peak memory
    twice_our: tuple[str, str] | None = None  # where BubbleFinder gives out: our job that takes at least half as long


TABLE = (
    Target("snarls", "chain", "large", 3, 2),
    Target("snarls", "tangle", "large", 2.5, 3),
    Target("snarls", "assembly", "large", twice_our=("snarls", "tangle")),
    Target("snarls", "chain", "small"),
    Target("ultrabubbles", "chain", "large", 1.3, 2),
    Target("ultrabubbles", "tangle", "large", 1.3, 2),
    Target("ultrabubbles", "assembly", "large", 2),
    Target("ultrabubbles", "chain", "small"),
    Target("superbubbles", "chain", "small", 4),
    Target("superbubbles", "tangle", "small", 4),
    Target("superbubbles", "chain", "large", twice_our=("ultrabubbles", "chain")),
    Target("superbubbles", "tangle", "large", twice_our=("ultrabubbles", "tangle")),
)
GROWTH = 1.3  # time and memory may grow this much more than the graph does
SITES_OVER_ULTRABUBBLES = 2
COMPILE_SECONDS = 60
COLD_SECONDS = 3
BYTES_PER_LINK = 100
TIME_PER_LINK = 1.5  # on the huge chain, over that on the large one
