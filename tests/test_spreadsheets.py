"""An edge list from a spreadsheet reads like a clean one."""
import io

import pytest

import bubblespqr as bs
from bubblespqr.readers import source

ARCS = [("s+", "a-"), ("a+", "t-")]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", [
    "sep=,\nsource,target\ns,a\na,t\n", "\ufeffsep=;\r\nfrom;to\r\ns;a\r\na;t", '"sep=|"\nfrom|to\ns|a\na|t\n',
    "sep=\t\nsource\ttarget\ns\ta\na\tt\n", "Links of the sample,\n,\nsource,target\ns,a\na,t\n",
    '"Links, as of May",\nsource,target\ns,a\na,t\n',
    "sep=;\nLinks, as of May;;\nsecond line\nweight;to;from\n1;a;s\n2;t;a\n",
    "Links of the sample\n\nsource target\ns a\na t\n", "Links\t\n\t\nsource\ttarget\ns\ta\na\tt\n",
    "E coli links,\n,\nsource,target\ns,a\na,t\n"])
def test_what_stands_above_the_table(text, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_SIZE", 3)
    assert list(bs.read(io.StringIO(text)).edges()) == ARCS


def test_a_given_separator_is_the_only_one():
    assert list(bs.read(io.StringIO("sep=;\nfrom;to\n1,5;2,5\n")).edges()) == [("1,5+", "2,5-")]


def test_arcs_above_a_row_of_headings_stay():
    assert bs.read(io.StringIO("a,start\nstart,end\nend,a\n")).edge_count == 3


def test_lines_are_still_counted_from_the_top():
    with pytest.raises(bs.BubbleError, match="line 6: .* lacks one of the two names"):
        bs.read(io.StringIO("sep=,\nLinks,\n,\nsource,target\ns,a\na,\n"))
