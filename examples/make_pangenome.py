"""Print pangenome.gfa: an invented locus of a reference and four diploid samples, with nested variation."""
import random
from itertools import pairwise

HAPLOTYPES = ["ref#0#chr1"] + [f"sample{number}#{copy}#chr1" for number in range(1, 5) for copy in (1, 2)]

rng = random.Random(4)
sequences: list[str] = []
walks: dict[str, list[str]] = {name: [] for name in HAPLOTYPES}


def bases(shortest: int, longest: int) -> str:
    return "".join(rng.choices("ACGT", k=rng.randint(shortest, longest)))


def segment(carriers: list[str], sequence: str) -> None:
    sequences.append(sequence)
    for name in carriers:
        walks[name].append(f"{len(sequences)}+")


def variant(carriers: list[str], depth: int) -> None:
    "Split the carriers in two, and give the two groups different alleles."
    some = rng.sample(carriers, rng.randint(1, len(carriers) - 1))
    others = [name for name in carriers if name not in some]
    kind = rng.random()
    if kind < 0.55:  # a SNP
        for group, base in zip((some, others), rng.sample("ACGT", 2), strict=True):
            segment(group, base)
    elif kind < 0.78:  # a short insertion or deletion
        segment(some, bases(1, 12))
    elif kind < 0.82:  # an inversion
        segment(carriers, bases(30, 200))
        for name in set(some) - {HAPLOTYPES[0]}:
            walks[name][-1] = f"{len(sequences)}-"
    else:  # a long insertion or deletion, with variants of its own
        stretch(max(some, others, key=len), rng.randint(1, 2), depth + 1)


def stretch(carriers: list[str], variant_count: int, depth: int) -> None:
    segment(carriers, bases(20, 80))
    for _ in range(variant_count if len(carriers) > 1 and depth < 4 else 0):
        variant(carriers, depth)
        segment(carriers, bases(20, 80))


stretch(HAPLOTYPES, 100, 0)
print("H\tVN:Z:1.0")
for number, sequence in enumerate(sequences, 1):
    print("S", number, sequence, sep="\t")
for a, b in dict.fromkeys(link for walk in walks.values() for link in pairwise(walk)):
    print("L", a[:-1], a[-1], b[:-1], b[-1], "0M", sep="\t")
for name, walk in walks.items():
    print("P", name, ",".join(walk), "*", sep="\t")
