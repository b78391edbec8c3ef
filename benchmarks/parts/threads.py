"""Whether one thread and several write the same bytes."""
import hashlib
from collections.abc import Iterator

from ..bench import Bench, Job, Record
from ..graphs import SHAPES
from ..tools import COMMANDS

THREADS = (1, 2, 5)


def _outcome(bench: Bench, job: Job, threads: int) -> Record:
    run = bench.run(job, bench.line(job, threads))
    if run.status != "ok":
        return {"status": run.status, "messages": run.messages.rpartition("\n")[2]}
    with bench.output().open("rb") as file:
        return {"status": "ok", "digest": hashlib.file_digest(file, "sha256").hexdigest()[:16]}


def records(bench: Bench) -> Iterator[Record]:
    for command, shape in bench.chosen(COMMANDS, SHAPES):
        runs = [_outcome(bench, Job(command, shape, bench.small), threads) for threads in THREADS]
        yield {"command": command, "shape": shape, "links": bench.small, "threads": THREADS, "runs": runs}
