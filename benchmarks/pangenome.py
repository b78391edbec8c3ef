"""Chromosomes with haplotypes, as GFA 1.1, and the sequences that those haplotypes spell."""
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from .loci import Locus, Steps, invented_locus, loci, on_walks
from .shapes import digits, link_lines, signs

KINDS_OF_ROW = 12  # distinct rows of small variants; a chromosome repeats them with other carriers


class Pangenome(NamedTuple):
    links: int
    haplotypes: int  # the first is the reference
    chromosomes: int = 1


def _flanked(locus: Locus, haplotypes: int) -> Locus:
    "The locus between two new segments, with the walks that run backwards turned round."
    last = 2 * len(locus.sequences) + 2
    forwards = [walk if np.median(walk & 1) == 0 else walk[::-1] ^ 1 for walk in locus.walks[:haplotypes]]
    return on_walks([b"TTAGGG" * 7, *locus.sequences, b"CCCTAA" * 7],
                    [np.concatenate([[0], walk + 2, [last]]) for walk in forwards])


def _parts(size: int, haplotypes: int, folder: Path | None) -> Iterator[Locus]:
    "Rows of small variants, with a locus that has large ones in every twentieth place."
    large = cycle([_flanked(locus, haplotypes) for locus in loci(folder)[:3]])
    place = 0
    while size > 0:
        yield (part := next(large) if place % 20 == 1 else invented_locus(place % KINDS_OF_ROW, haplotypes, False))
        place, size = place + 1, size - len(part.links)


class Chromosome:
    "Its parts lie end to end, on the segments from `first` on."

    def __init__(self, pangenome: Pangenome, number: int, folder: Path | None) -> None:
        self.number, self.haplotypes = number, pangenome.haplotypes
        self.parts = list(_parts(pangenome.links // pangenome.chromosomes, self.haplotypes, folder))
        self.sequences = [bases for part in self.parts for bases in part.sequences]
        self.first = (number - 1) * len(self.sequences)
        self.starts = np.cumsum([0, *(len(part.sequences) for part in self.parts[:-1])])
        self.shifts = np.random.default_rng(number).integers(self.haplotypes, size=len(self.parts))

    def walks(self, haplotype: int) -> list[Steps]:
        "The steps of `haplotype` in each part. All but the reference swap roles from part to part."
        roles = 1 + (haplotype + self.shifts) % (self.haplotypes - 1) if haplotype else 0 * self.shifts
        return [part.walks[role % len(part.walks)] + 2 * start
                for part, role, start in zip(self.parts, roles, self.starts, strict=True)]

    def spell(self, haplotype: int) -> bytes:
        complement = bytes.maketrans(b"ACGT", b"TGCA")
        return b"".join(self.sequences[step >> 1][::-1].translate(complement) if step & 1 else self.sequences[step >> 1]
                        for walk in self.walks(haplotype) for step in walk.tolist())

    def contigs(self, haplotype: int) -> Iterator[tuple[str, Steps]]:
        "The name fields and steps of each contig. Those of samples end at one part in fifty, and a third are turned."
        walks = self.walks(haplotype)
        if haplotype == 0:
            yield f"ref\t0\tchr{self.number}", np.concatenate(walks)
            return
        rng = np.random.default_rng([self.number, haplotype])
        contig_of = np.cumsum(rng.random(len(walks)) < 1 / 50)
        sample, copy = sample_of(haplotype)
        for contig in np.unique(contig_of):
            steps = np.concatenate([walks[part] for part in np.flatnonzero(contig_of == contig)])
            yield f"{sample}\t{copy + 1}\tc{self.number}.{contig}", steps[::-1] ^ 1 if contig % 3 == 1 else steps

    def write(self, file: BinaryIO) -> None:
        file.writelines(b"S\t%d\t%s\n" % row for row in enumerate(self.sequences, self.first + 1))
        for part, start in zip(self.parts, self.starts, strict=True):
            links = np.concatenate([[[-2, 0]], part.links]) if start else part.links
            file.write(link_lines(links + 2 * (self.first + start)))
        every_step, lengths = np.arange(2 * len(self.sequences)), np.array(list(map(len, self.sequences)))
        spelled = np.hstack([signs(every_step, b"><"), digits(self.first + 1 + every_step // 2)])
        for haplotype in range(self.haplotypes):
            for name, steps in self.contigs(haplotype):
                text = spelled.take(steps, axis=0).tobytes().translate(None, b"\0")
                file.writelines([f"W\t{name}\t0\t{lengths[steps >> 1].sum()}\t".encode(), text, b"\n"])


def sample_of(haplotype: int) -> tuple[str, int]:
    "The sample that has this haplotype, and which of its two it is, counted from 0."
    sample, copy = divmod(haplotype - 1, 2)
    return f"sample{sample:03}", copy


def chromosomes(pangenome: Pangenome, folder: Path | None) -> Iterator[Chromosome]:
    return (Chromosome(pangenome, number + 1, folder) for number in range(pangenome.chromosomes))


def write_pangenome(file: BinaryIO, pangenome: Pangenome, folder: Path | None) -> None:
    file.write(b"H\tVN:Z:1.1\tRS:Z:ref\n")
    for chromosome in chromosomes(pangenome, folder):
        chromosome.write(file)
