"""The benchmark graphs: where they are kept, how they are made, and how many bubbles a chain must have."""
import gzip
import random
import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
GENERATOR = SHARED / "tools" / "make_graph.py"
SHAPES = ("chain", "tangle", "assembly", "nested", "ladder", "tips")
LOCI = ("DRB1-3123", "LPA", "chr6.C4", "cactus-BRCA2")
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


def graph_file(folder: Path, shape: str, links: int) -> Path:
    "The file of that shape and size in `folder`, generated if it is not there."
    path = folder / f"{shape}.{short(links)}.gfa"
    if not path.exists():
        print(f"generating {path}", file=sys.stderr)
        unfinished = path.with_suffix(".unfinished")
        with unfinished.open("wb") as file:
            subprocess.run([sys.executable, GENERATOR, shape, str(links)], stdout=file, check=True)
        unfinished.replace(path)
    return path


def chain_count(command: str, links: int) -> int:
    """How many bubbles `command` must find in the chain of `links` links, from the known answers for its loci.

    The generator joins a tip of each locus to a tip of the next. That keeps every bubble of both, and the
    joining link is one more. The loci are drawn here as the generator draws them.
    """
    locus = runpy.run_path(str(GENERATOR))["locus"]
    sizes = [len(locus(name)) for name in LOCI]
    answers = [(SHARED / "expected" / f"{name}.{command}.tsv.gz").read_bytes() for name in LOCI]
    counts = [len(gzip.decompress(answer).splitlines()) for answer in answers]
    draws, total = random.Random(1), -1
    while links > 0:
        pick = draws.randrange(len(LOCI))
        links -= sizes[pick]
        total += counts[pick] + 1
    return total
