"""A whole human pangenome: the huge chain with its counts checked, and the largest tangle that fits."""
from collections.abc import Iterator

from ..bench import Bench, Job, Record, summary
from ..graphs import chain_count
from ..outputs import pair_count


def records(bench: Bench) -> Iterator[Record]:
    for shape in ("chain", "tangle"):
        for command, _ in bench.chosen(["snarls", "ultrabubbles"], [shape]):
            [large] = bench.in_turn([Job(command, shape, bench.large)])
            for quarters in (4, 3, 2, 1):
                links = bench.huge * quarters // 4
                run = bench.warm_run(Job(command, shape, links))
                if run.status != "out of memory":
                    break
            yield {"command": command, "shape": shape, "links": links, "wanted_links": bench.huge,
                   "large_links": bench.large, "large": large, "huge": summary([run]),
                   "count": pair_count(bench.output()) if run.status == "ok" else None,
                   "expected_count": chain_count(command, links) if shape == "chain" else None}
