"""Where the time goes. Run as a program, this module does one finder's steps and reports the time of each."""
import json
import statistics
import sys
import time
from collections.abc import Iterator

from ..bench import Bench, Job, Record, summary
from ..process import Run
from ..report import Section, millions
from ..shapes import SHAPES
from ..tools import FINDERS


def _steps(command: str, path: str, output: str, threads: int) -> Iterator[str]:
    "Do the work of `command`, and yield the name of each stage when it is over."
    import bubblespqr
    from bubblespqr.writers.bubbles import row_chunks
    from bubblespqr.writers.output import write_chunks

    read, find = bubblespqr.read, getattr(bubblespqr, f"find_{command}")
    yield "Imports"
    subject: bubblespqr.Graph | bubblespqr.Forest = read(path, threads)
    yield "Reading"
    if command != "superbubbles":  # which builds a forest of its own, of the doubled graph
        subject = bubblespqr.spqr_forest(subject)
        yield "SPQR forest"
    found = find(subject)
    yield "Finding"
    write_chunks((chunk for rows in (found.pairs, found.tip_sets) for chunk in row_chunks(rows)), output)
    yield "Writing"


def _medians(runs: list[Run]) -> dict[str, float]:
    timed = [json.loads(run.messages.rpartition("\n")[2]) for run in runs]
    return {stage: round(statistics.median(each[stage] for each in timed), 3) for stage in timed[0]}


def records(bench: Bench) -> Iterator[Record]:
    for command, shape in bench.chosen(FINDERS, SHAPES[:3]):
        job = Job(command, shape, bench.large)
        line = [sys.executable, "-m", __name__, command, bench.graph(job), bench.output(), bench.threads]
        runs = [bench.warm_run(job, line) for _ in range(bench.repeats)]
        failed = [run for run in runs if run.status != "ok"]
        yield {"command": command, "shape": shape, "links": bench.large, "run": summary(failed or runs),
               "stages": {} if failed else _medians(runs)}


def render(out: Section, records: list[Record]) -> None:
    for record in records:
        if out.finished(record, record["run"]):
            out.rows.append({"Shape": f"`{record['shape']}`", "Command": record["command"],
                             "Links": millions(record["links"]),
                             **{stage: f"{seconds:.2f} s" for stage, seconds in record["stages"].items()}})


if __name__ == "__main__":
    seconds, last = {}, time.perf_counter()
    for stage in _steps(sys.argv[1], sys.argv[2], sys.argv[3], int(sys.argv[4])):
        now = time.perf_counter()
        seconds[stage], last = now - last, now
    print(json.dumps(seconds), file=sys.stderr)
