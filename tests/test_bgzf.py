"""What we write as .gz or .bgz can be indexed by htslib, and read again."""
import subprocess

import pytest
from support import program

import bubblespqr as bs
from bubblespqr.writers.output import write_chunks

HEADER = b"##fileformat=VCFv4.2\n##contig=<ID=chr1>\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"


def record(position):
    return b"chr1\t%d\t.\tA\tC\t.\t.\t.\n" % position


@pytest.mark.parametrize("suffix", [".gz", ".BGZ"])
@pytest.mark.parametrize("index, query", [(["tabix", "-p", "vcf"], ["tabix"]),
                                          (["bcftools", "index"], ["bcftools", "view", "-H"])])
def test_a_region_is_found_through_an_index(index, query, suffix, tmp_path):
    program(index[0])
    path = tmp_path / f"calls.vcf{suffix}"
    write_chunks([HEADER, *map(record, range(1, 100_000))], path)
    subprocess.run([*index, path], check=True)
    found = subprocess.run([*query, path, "chr1:77777-77778"], capture_output=True, check=True)
    assert (found.stdout, found.stderr) == (record(77777) + record(77778), b"")


def test_a_file_cut_between_two_members_is_refused(tmp_path):
    path = tmp_path / "graph.gfa.gz"
    bs.write_gfa(bs.Graph.from_arcs([("s", "t")]), path)
    assert list(bs.read(path).edges()) == [("s+", "t-")]
    path.write_bytes(path.read_bytes()[:-28])
    with pytest.raises(bs.BubbleError, match="end marker is missing"):
        bs.read(path)
