"""The saved figures as tables, each with the targets that it misses and the results that are wrong."""
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from . import targets
from .bench import Record
from .graphs import SHAPES
from .results import Results
from .tools import BUBBLEFINDER, BUBBLEGUN, OURS


@dataclass
class Section:
    rows: list[dict[str, str]] = field(default_factory=list)
    misses: list[str] = field(default_factory=list)  # targets that are not met, and losses to a peer
    faults: list[str] = field(default_factory=list)  # wrong or missing results

    def table(self) -> str:
        if not self.rows:
            return "Not measured."
        names = list(dict.fromkeys(name for row in self.rows for name in row))
        lines = [names, ["---"] * len(names), *([row.get(name, "") for name in names] for row in self.rows)]
        text = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return re.sub(r"(?<=\d) (?=(s|B|GB|M)\b)", "\N{NO-BREAK SPACE}", text)

    def finished(self, record: Record, *runs: Record) -> bool:
        "Whether all our `runs` finished. One that did not is a fault."
        stopped = [run for run in runs if run["status"] != "ok"]
        self.faults += [f"{_job(record)}: {run['status']}. {run['messages']}" for run in stopped[:1]]
        return not stopped

    def check(self, record: Record, what: str, value: float, least: float | None = None, most: float | None = None,
              unit: str = "×") -> str:
        "`value` as text. If it is out of bounds it is set in bold and noted as a miss."
        text = f"{value:.{2 if value < 10 else 1}f}{unit}"
        for word, bound, missed in (("least", least, least and value < least), ("most", most, most and value > most)):
            if missed:
                self.misses.append(f"{_job(record)}: {what} is {text}; the target is at {word} {bound:g}{unit}.")
                return f"**{text}**"
        return text


def _job(record: Record) -> str:
    size = f", {_links(record['links'])} links" if "size" in record else ""
    return f"`{record['command']}` on `{record['shape']}`{size}"


def _links(count: int) -> str:
    return f"{count / 1e6:g} M"


def _cost(run: Record | None) -> str:
    if run is None:
        return "not run"
    if run["status"] == "ok":
        return f"{run['seconds']:.2f} s, {run['peak_bytes'] / 1e9:.2f} GB"
    return "refused" if _refused(run) else f"{run['status']} after {run['seconds']:.0f} s"


def _refused(run: Record) -> bool:
    "Whether the command declined a graph past its stated size limit."
    return run["status"] == "failed" and "raise the limit" in run["messages"]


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
            out.misses.append(f"{_job(record)}: **we lose**, {peer} {loss} ({_cost(theirs)} against {_cost(ours)}).")
    both, only_ours, only_theirs = (theirs["rows"][key] for key in ("both", "only_ours", "only_theirs"))
    cells["Rows"] = f"{both:,} the same" + f", {only_ours:,} only ours" * bool(only_ours)
    cells["Rows"] += f", {only_theirs:,} only theirs" * bool(only_theirs)
    if only_theirs or only_ours:
        out.faults.append(f"{_job(record)}: our rows differ from those of {peer}: {cells['Rows']}.")
    return cells


def _table(out: Section, records: list[Record]) -> None:
    by_job = {(record["command"], record["shape"], record["size"]): record for record in records}
    for target in targets.TABLE:
        if not (record := by_job.get(target[:3])):
            continue
        ours = record["tools"][OURS]
        start = {"Job": f"{target.command}, `{target.shape}`", "Links": _links(record["links"]), OURS: _cost(ours)}
        row = {**start, BUBBLEFINDER: _cost(record["tools"].get(BUBBLEFINDER)),
               **_against(out, record, BUBBLEFINDER, target)}
        other = by_job.get((*target.twice_our, target.size)) if target.twice_our else None
        if out.finished(record, ours) and other and other["tools"][OURS]["status"] == "ok":
            name = f"our {other['command']} on `{other['shape']}`"
            ratio = ours["seconds"] / other["tools"][OURS]["seconds"]
            row["Over our own"] = f"{out.check(record, f'the time over {name}', ratio, most=2)} {name} (2×)"
        out.rows.append(row)
        if BUBBLEGUN in record["tools"]:
            out.rows.append({**start, BUBBLEFINDER: f"{BUBBLEGUN}: {_cost(record['tools'][BUBBLEGUN])}",
                             **_against(out, record, BUBBLEGUN, targets.Target(*target[:3]))})
    out.rows = [{name.replace(BUBBLEFINDER, "Peer"): cell for name, cell in row.items()} for row in out.rows]


def _growth(out: Section, records: list[Record]) -> None:
    ultrabubbles = {record["shape"]: record for record in records if record["command"] == "ultrabubbles"}
    for record in records:
        small, large, sizes = record["small"], record["large"], record["links"]
        row = {"Shape": f"`{record['shape']}`", "Command": record["command"],
               _links(sizes[0]): _cost(small), _links(sizes[1]): _cost(large)}
        out.rows.append(row)
        if _refused(small) or _refused(large) or not out.finished(record, small, large):
            continue
        for name, key in (("Time", "seconds"), ("Memory", "peak_bytes")):
            row[f"{name} growth"] = out.check(record, f"the growth of {name.lower()}", large[key] / small[key],
                                              most=targets.GROWTH * sizes[1] / sizes[0])
        other = ultrabubbles.get(record["shape"])
        if record["command"] == "sites" and other and other["links"] == sizes and other["large"]["status"] == "ok":
            row["Over ultrabubbles"] = out.check(record, "the time over `ultrabubbles`",
                                                 large["seconds"] / other["large"]["seconds"],
                                                 most=targets.SITES_OVER_ULTRABUBBLES)


def _stages(out: Section, records: list[Record]) -> None:
    for record in records:
        if out.finished(record, record["run"]):
            out.rows.append({"Shape": f"`{record['shape']}`", "Command": record["command"],
                             "Links": _links(record["links"]),
                             **{stage: f"{seconds:.2f} s" for stage, seconds in record["stages"].items()}})


def _startup(out: Section, records: list[Record]) -> None:
    for record in records:
        locus, first, second = record["locus"], record["first"], record["second"]
        if out.finished(record, *(run for run in (locus, first, second) if not _refused(run))):
            size = _links(record["links"])
            out.rows.append({
                "Command": record["command"],
                "First run on LPA": out.check(record, "the first run on LPA", locus["seconds"],
                                              most=targets.COLD_SECONDS, unit=" s"),
                f"First run on {size}": _cost(first), "Second run": _cost(second),
                "Compiling": out.check(record, "the first compilation", first["seconds"] - second["seconds"],
                                       most=targets.COMPILE_SECONDS, unit=" s")})


def _threads(out: Section, records: list[Record]) -> None:
    rows: dict[str, dict[str, str]] = {}
    for record in records:
        digests = {run.get("digest") for run in record["runs"]}
        if all(map(_refused, record["runs"])):
            cell = "refused"
        elif not out.finished(record, *record["runs"]):
            cell = "**failed**"
        elif len(digests) > 1:
            cell = "**differs**"
            out.faults.append(f"{_job(record)}: the output depends on the number of threads.")
        else:
            cell = "same"
        start = {"Command": record["command"], "Links": _links(record["links"]),
                 "Threads": ", ".join(map(str, record["threads"]))}
        rows.setdefault(record["command"], start)[f"`{record['shape']}`"] = cell
    out.rows = list(rows.values())


def _scale(out: Section, records: list[Record]) -> None:
    for record in records:
        huge, large, links, is_chain = record["huge"], record["large"], record["links"], record["shape"] == "chain"
        row = {"Job": f"{record['command']}, `{record['shape']}`", "Links": _links(links), OURS: _cost(huge)}
        out.rows.append(row)
        if links < record["wanted_links"]:
            out.misses.append(f"{_job(record)}: {_links(record['wanted_links'])} links do not fit in memory.")
        if not out.finished(record, large, huge):
            continue
        slowdown = huge["seconds"] / links / (large["seconds"] / record["large_links"])
        row["Bytes per link"] = out.check(record, "the memory per link", huge["peak_bytes"] / links,
                                          most=targets.BYTES_PER_LINK if is_chain else None, unit=" B")
        row[f"Time per link, over {_links(record['large_links'])}"] = out.check(
            record, "the growth of the time per link", slowdown, most=targets.TIME_PER_LINK if is_chain else None)
        row["Bubbles"] = f"{record['count']:,}"
        if record["expected_count"] is not None:
            row["The loci imply"] = f"{record['expected_count']:,}"
            if record["count"] != record["expected_count"]:
                out.faults.append(f"{_job(record)}: {row['Bubbles']} bubbles in place of {row['The loci imply']}.")


SECTIONS: dict[str, Callable[[Section, list[Record]], None]] = {
    "table": _table, "growth": _growth, "stages": _stages, "startup": _startup, "threads": _threads, "scale": _scale}


def section(results: Results, part: str) -> Section:
    out = Section()
    SECTIONS[part](out, sorted(results.get(part, []), key=lambda record: SHAPES.index(record["shape"])))
    if part not in results:
        out.misses.append(f"The part `{part}` has not been measured.")
    return out


def verdict(sections: Iterable[Section]) -> str:
    "Every wrong result, loss and missed target, as a list."
    lines = [line for each in sections for line in [f"**Wrong.** {fault}" for fault in each.faults] + each.misses]
    return "\n".join(f"- {line}" for line in lines) or "No figure that was measured misses its target."


def machines(results: Results) -> str:
    return "\n\n".join(dict.fromkeys(record["machine"] for records in results.values() for record in records))
