"""Where haplotypes are cut, and whether they move together, changes no record."""
import random
import re

import pytest
from gbz_encoder import encode
from test_gbz import gfa_of

import bubblespqr as bs
from bubblespqr.cli import main
from bubblespqr.variants import gather

SITES = 11


def haplotype(rng):
    "A walk along a row of SNPs that may go back, skip some, or turn around, and ends anywhere."
    walk = [(name, False) for site in range(SITES) for name in (f"m{site}", f"{rng.choice('aab')}{site}")]
    walk.append((f"m{SITES}", False))
    start, stop = sorted(2 * site for site in rng.sample(range(1, SITES), 2))
    middle = walk[start : stop + 1]
    middle = rng.choice([middle] * 9 + [2 * middle, [], [(name, True) for name, _ in middle[::-1]]])
    walk[start : stop + 1] = middle
    walk = walk[rng.choice([0, rng.randrange(len(walk) // 2)]) :][: rng.choice([99, rng.randrange(2, 40)])]
    return rng.choice([walk, [(name, not back) for name, back in walk[::-1]]])


def pangenome(seed):
    rng = random.Random(seed)
    sequences = {f"{kind}{site}": bases for site in range(SITES + 1)
                 for kind, bases in zip("mab", ["".join(rng.choices("ACGT", k=5)), "A", "C"], strict=True)}
    reference = [(f"{kind}{site}", False) for site in range(SITES + 1) for kind in "ma"][:-1]
    text = gfa_of(sequences, [reference, *(haplotype(rng) for _ in range(6))], header="")
    return text.replace("W\ts0\t1\tc", "W\tref\t0\tc")


@pytest.mark.parametrize("seed", range(20))
def test_spacing_and_format_change_nothing(seed, tmp_path, monkeypatch, capsys):
    (tmp_path / "gfa").write_text(pangenome(seed))
    (tmp_path / "gbz").write_bytes(encode(pangenome(seed)))
    results = []
    for name, spacing in (("gfa", 1), ("gfa", gather.SPACING), ("gbz", gather.SPACING)):
        monkeypatch.setattr(gather, "SPACING", spacing)
        main(["variants", str(tmp_path / name), "-r", "ref", "-o", str(tmp_path / "out")])
        results.append(((tmp_path / "out").read_text(), capsys.readouterr().err))
    assert results[0] == results[1] == results[2] and "\nref#0#c\t" in results[0][0]
    genome = bs.read(tmp_path / "gfa").genome
    bases = sum(genome.lengths[genome.paths.walk(path).steps >> 1].sum() for path in range(1, len(genome.paths)))
    assert re.search(r"(\d+) haplotype bases", results[0][1])[1] == str(bases)
