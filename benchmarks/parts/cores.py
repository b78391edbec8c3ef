"""What a second thread gains."""
from collections.abc import Iterator

from .. import targets
from ..bench import Bench, Job, Record
from ..report import Section, cost, millions


def records(bench: Bench) -> Iterator[Record]:
    for command, shape in bench.chosen(["ultrabubbles"], ["chain", "tangle"]):
        one, two = bench.in_turn([Job(command, shape, bench.large, options=("-j", count)) for count in "12"])
        yield {"command": command, "shape": shape, "links": bench.large, "one": one, "two": two}


def render(out: Section, records: list[Record]) -> None:
    for record in records:
        if out.finished(record, record["one"], record["two"]):
            gain = record["one"]["seconds"] / record["two"]["seconds"]
            least = targets.TWO_THREADS if record["shape"] == "chain" else None
            out.rows.append({"Job": f"{record['command']}, `{record['shape']}`", "Links": millions(record["links"]),
                             "`-j 1`": cost(record["one"]), "`-j 2`": cost(record["two"]),
                             "Speed-up": out.check(record, "the speed-up on two threads", gain, least),
                             "Serial share": f"{min(max(2 / gain - 1, 0), 1):.0%}"})
