"""Side by side with the peers: time, peak memory, and whether the results agree."""
from collections.abc import Iterator

from ..bench import Bench, Job, Record
from ..targets import TABLE
from ..tools import BUBBLEFINDER, BUBBLEGUN, OURS, compare, program


def records(bench: Bench) -> Iterator[Record]:
    for command, shape, size, *_ in TABLE:
        if not bench.chosen([command], [shape]):
            continue
        job = Job(command, shape, getattr(bench, size))
        peers = [BUBBLEFINDER] if program(BUBBLEFINDER) else []
        if (command, shape, size) == ("superbubbles", "chain", "small"):
            peers.append(BUBBLEGUN)
        tools = dict(zip([OURS, *peers], bench.in_turn([job, *(job._replace(tool=peer) for peer in peers)]),
                         strict=True))
        for peer in peers:
            if tools[OURS]["status"] == tools[peer]["status"] == "ok":
                if peer == BUBBLEGUN:  # the last to be compared; it leaves out trivial bubbles
                    bench.run(job, [*bench.line(job), "--nontrivial"])
                tools[peer]["rows"] = compare(peer, command, bench.output(), bench.output(peer))
        yield {"command": command, "shape": shape, "size": size, "links": job.links, "tools": tools}
