"""A whole human pangenome: the huge chain with its counts checked, and the largest tangle that fits."""
from collections.abc import Iterator

from .. import targets
from ..bench import Bench, Job, Record, summary
from ..graphs import chain_count
from ..loci import loci
from ..outputs import pair_count
from ..report import Section, cost, job_name, millions
from ..tools import OURS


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
                   "expected_count": chain_count(command, links, loci(bench.loci)) if shape == "chain" else None}


def render(out: Section, records: list[Record]) -> None:
    for record in records:
        huge, large, links, is_chain = record["huge"], record["large"], record["links"], record["shape"] == "chain"
        row = {"Job": f"{record['command']}, `{record['shape']}`", "Links": millions(links), OURS: cost(huge)}
        out.rows.append(row)
        if links < record["wanted_links"]:
            out.misses.append(f"{job_name(record)}: {millions(record['wanted_links'])} links do not fit in memory.")
        if not out.finished(record, large, huge):
            continue
        slowdown = huge["seconds"] / links / (large["seconds"] / record["large_links"])
        row["Bytes per link"] = out.check(record, "the memory per link", huge["peak_bytes"] / links,
                                          most=targets.BYTES_PER_LINK if is_chain else None, unit=" B")
        row[f"Time per link, over {millions(record['large_links'])}"] = out.check(
            record, "the growth of the time per link", slowdown, most=targets.TIME_PER_LINK if is_chain else None)
        row["Bubbles"] = f"{record['count']:,}"
        if record["expected_count"] is not None:
            row["The loci imply"] = f"{record['expected_count']:,}"
            if record["count"] != record["expected_count"]:
                out.faults.append(f"{job_name(record)}: {row['Bubbles']} bubbles in place of {row['The loci imply']}.")
