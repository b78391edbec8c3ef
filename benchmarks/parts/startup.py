"""The first run ever, with an empty compile cache: on a real locus, and on a graph that is worth compiling for."""
from collections.abc import Iterator
from tempfile import mkdtemp

from ..bench import Bench, Job, Record, summary
from ..graphs import SHARED
from ..process import measure
from ..tools import COMMANDS, OURS, command_line


def records(bench: Bench) -> Iterator[Record]:
    for command, shape in bench.chosen(COMMANDS, ["tangle"]):
        empty_cache = {"BUBBLESPQR_CACHE": mkdtemp(dir=bench.scratch)}
        on_locus = command_line(OURS, command, SHARED / "graphs" / "LPA.gfa.gz", bench.output(), bench.threads)
        locus = measure(on_locus, bench.limits(), empty_cache)
        first, second = (bench.run(Job(command, shape, bench.small), environment=empty_cache) for _ in range(2))
        yield {"command": command, "shape": shape, "links": bench.small,
               "locus": summary([locus]), "first": summary([first]), "second": summary([second])}
