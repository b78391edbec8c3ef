"""Side by side with the peers: time, peak memory, and whether the results agree."""
from collections.abc import Iterator

from .. import targets
from ..bench import Bench, Job, Record
from ..report import Section, cost, job_name, millions
from ..targets import TABLE
from ..tools import BILLI, BUBBLEFINDER, BUBBLEGUN, OURS, compare, program


def _peer_for(command: str) -> str:
    return BILLI if command == "panbubbles" else BUBBLEFINDER


def records(bench: Bench) -> Iterator[Record]:
    for command, shape, size, *_ in TABLE:
        if not bench.chosen([command], [shape]):
            continue
        job = Job(command, shape, getattr(bench, size))
        peers = [_peer_for(command)] if program(_peer_for(command)) else []
        if (command, shape, size) == ("superbubbles", "chain", "small"):
            peers.append(BUBBLEGUN)
        tools = dict(zip([OURS, *peers], bench.in_turn([job, *(job._replace(tool=peer) for peer in peers)]),
                         strict=True))
        for peer in peers:
            if tools[OURS]["status"] == tools[peer]["status"] == "ok":
                if peer in (BUBBLEGUN, BILLI):  # each is the last to be compared, and leaves out trivial bubbles
                    bench.run(job, [*bench.line(job), "--nontrivial"])
                tools[peer]["rows"] = compare(peer, command, bench.output(), bench.output(peer))
        yield {"command": command, "shape": shape, "size": size, "links": job.links, "tools": tools}


def _against(out: Section, record: Record, peer: str, target: targets.Target) -> dict[str, str]:
    ours, theirs = record["tools"][OURS], record["tools"].get(peer)
    if not theirs or not ours["status"] == theirs["status"] == "ok":
        return {}
    cells = {}
    for name, key, least, loss in (("Speed-up", "seconds", target.times_faster, "is faster"),
                                   ("Memory saving", "peak_bytes", target.times_smaller, "takes less memory")):
        ratio = theirs[key] / ours[key]
        cells[name] = out.check(record, f"the {name.lower()}", ratio, least) + (f" ({least:g}×)" if least else "")
        if ratio < 1:
            out.misses.append(f"{job_name(record)}: **we lose**, {peer} {loss} ({cost(theirs)} against {cost(ours)}).")
    both, only_ours, only_theirs = (theirs["rows"][key] for key in ("both", "only_ours", "only_theirs"))
    cells["Rows"] = f"{both:,} the same" + f", {only_ours:,} only ours" * bool(only_ours)
    cells["Rows"] += f", {only_theirs:,} only theirs" * bool(only_theirs)
    if only_theirs or only_ours:
        out.faults.append(f"{job_name(record)}: our rows differ from those of {peer}: {cells['Rows']}.")
    return cells


def render(out: Section, records: list[Record]) -> None:
    by_job = {(record["command"], record["shape"], record["size"]): record for record in records}
    for target in targets.TABLE:
        if not (record := by_job.get(target[:3])):
            continue
        ours = record["tools"][OURS]
        start = {"Job": f"{target.command}, `{target.shape}`", "Links": millions(record["links"]), OURS: cost(ours)}
        peer = _peer_for(target.command)
        row = {**start, "Peer": cost(record["tools"].get(peer)), **_against(out, record, peer, target)}
        other = by_job.get((*target.our_own[:2], target.size)) if target.our_own else None
        if out.finished(record, ours) and target.our_own and other and other["tools"][OURS]["status"] == "ok":
            name = f"our {other['command']} on `{other['shape']}`"
            ratio = ours["seconds"] / other["tools"][OURS]["seconds"]
            most = target.our_own[2]
            row["Over our own"] = f"{out.check(record, f'the time over {name}', ratio, most=most)} {name} ({most:g}×)"
        out.rows.append(row)
        if BUBBLEGUN in record["tools"]:
            out.rows.append({**start, "Peer": f"{BUBBLEGUN}: {cost(record['tools'][BUBBLEGUN])}",
                             **_against(out, record, BUBBLEGUN, targets.Target(*target[:3]))})
