"""Small graphs, where start-up is most of the time: the first run ever, and the runs after it."""
import sys
from collections.abc import Iterator
from tempfile import mkdtemp

from .. import targets
from ..bench import Bench, Job, Record, summary
from ..process import measure
from ..report import Section, millions

SMALLEST = 1000  # a chain has at least one whole locus, so asking for fewer links gives the same graph


def _first_run(bench: Bench, job: Job, mode: str) -> Record:
    return summary([bench.run(job, environment={"BUBBLESPQR_CACHE": mkdtemp(dir=bench.scratch),
                                                "BUBBLESPQR_JIT": mode})])


def records(bench: Bench) -> Iterator[Record]:
    for command, shape in bench.chosen(["ultrabubbles"], ["chain"]):
        for size, links in (("locus", bench.tiny // 10), ("tiny", bench.tiny), ("small", bench.small)):
            if links < SMALLEST:
                continue
            job = Job(command, shape, links)
            first = {mode: _first_run(bench, job, mode) for mode in ("auto", "never", "always")}
            bench.run(job, environment={"BUBBLESPQR_JIT": "always"})  # fills the usual cache
            pairs = [(bench.run(job), measure([sys.executable, "-c", "import numpy"], bench.limits()))
                     for _ in range(3 * bench.repeats)]
            later, numpy = map(summary, zip(*pairs, strict=True))
            yield {"command": command, "shape": shape, "size": size, "links": links, "first": first, "later": later,
                   "numpy": numpy}


def render(out: Section, records: list[Record]) -> None:
    for record in records:
        if not out.finished(record, *record["first"].values(), record["later"], record["numpy"]):
            continue
        auto, never, always = (record["first"][mode]["seconds"] for mode in ("auto", "never", "always"))
        later, numpy = record["later"]["seconds"], record["numpy"]["seconds"]
        out.rows.append({
            "Links": millions(record["links"]), "Interpreting": f"{never:.2f} s", "Compiling": f"{always:.2f} s",
            "First run": f"{auto:.2f} s",
            "Over the quicker": out.check(record, "the first run over the quicker way", auto / min(never, always),
                                          most=targets.FIRST_RUN),
            "Later runs": f"{later:.2f} s",
            "Over `import numpy`": out.check(record, "a later run over importing numpy", later / numpy,
                                             most=None if record["size"] == "small" else targets.OVER_NUMPY)})
