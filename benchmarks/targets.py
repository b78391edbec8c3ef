"""What we aim for."""
from typing import NamedTuple


class Target(NamedTuple):
    "One row of the comparison with the peers."

    command: str
    shape: str
    size: str  # "tiny", "small" or "large"
    times_faster: float | None = None
    times_smaller: float | None = None  # in peak memory
    our_own: tuple[str, str, float] | None = None  # where the peer gives out: a job of ours, and the most over its time


TABLE = (
    Target("snarls", "chain", "large", 6, 2),
    Target("snarls", "tangle", "large", 2.5, 3),
    Target("snarls", "assembly", "large", our_own=("snarls", "tangle", 2)),
    Target("snarls", "chain", "small"),
    Target("ultrabubbles", "chain", "large", 3, 2),
    Target("ultrabubbles", "tangle", "large", 2.5, 2),
    Target("ultrabubbles", "assembly", "large", 2.5),
    Target("ultrabubbles", "chain", "small", 1.1, 1),
    Target("ultrabubbles", "chain", "tiny"),
    Target("superbubbles", "chain", "small", 4),
    Target("superbubbles", "tangle", "small", 4),
    Target("superbubbles", "chain", "large", our_own=("ultrabubbles", "chain", 2)),
    Target("superbubbles", "tangle", "large", our_own=("ultrabubbles", "tangle", 1.3)),
    Target("superbubbles", "assembly", "large", our_own=("ultrabubbles", "assembly", 1.3)),
    Target("panbubbles", "chain", "large", 10),
)
GROWTH = 1.3  # time and memory may grow this much more than the graph does
OVER_ULTRABUBBLES = 2  # the time of sites, panbubbles, bibubbles and hairpins
TWO_THREADS = 1.35  # speed-up over one
FIRST_RUN = 1.5  # over the quicker of interpreting and compiling
OVER_NUMPY = 2.5  # a later run on a small graph, over importing numpy
BYTES_PER_LINK = 100
TIME_PER_LINK = 1.5  # on the huge chain, over that on the large one
VCF_GIGABYTES = 0.7
WITH_REFERENCE = 1.2  # the time and memory of `sites -r`, over `sites`
MANY_HAPLOTYPES = 1.5  # memory, over that for few
HUGE_VCF_GIGABYTES = 3
TIME_PER_STEP = 1  # on the huge pangenome, over that on one chromosome
