"""The growth of time and memory on every shape, as one picture."""
from io import BytesIO

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from .bench import Record
from .graphs import short
from .shapes import SHAPES
from .tools import COMMANDS

COLOURS = dict(zip(COMMANDS, ["#0072b2", "#d55e00", "#009e73", "#999999", "#cc79a7", "#e69f00", "#56b4e9", "#000000"],
                   strict=True))
MARKERS = dict(zip(COMMANDS, "os^vDx+*", strict=True))


def _panel(axes: Axes, records: list[Record], key: str, unit: float) -> None:
    finished = [record for record in records if record["small"]["status"] == record["large"]["status"] == "ok"]
    for record in finished:
        command = record["command"]
        axes.loglog(record["links"], [record[size][key] / unit for size in ("small", "large")], label=command,
                    color=COLOURS[command], marker=MARKERS[command], markersize=4, linewidth=1.2)
    if finished:
        small, large = finished[0]["links"]
        start = max(record["small"][key] for record in finished) / unit
        axes.loglog([small, large], [start, start * large / small], "k:", linewidth=1, label="in proportion")
        axes.set_xticks([small, large], [short(small), short(large)])
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.margins(x=0.15)
    axes.spines[["top", "right"]].set_visible(False)


def growth_plot(records: list[Record]) -> bytes:
    "A PNG with a column per shape: seconds above, peak memory below."
    figure = Figure(figsize=(9, 5), layout="constrained")
    grid = figure.subplots(2, len(SHAPES), sharex="col", sharey="row")
    for row, (key, unit, label) in zip(grid, [("seconds", 1, "seconds"), ("peak_bytes", 1e9, "peak GB")], strict=True):
        row[0].set_ylabel(label)
        for axes, shape in zip(row, SHAPES, strict=True):
            _panel(axes, [record for record in records if record["shape"] == shape], key, unit)
    for top, bottom, shape in zip(*grid, SHAPES, strict=True):
        top.set_title(shape)
        bottom.set_xlabel("links")
    lines = {str(line.get_label()): line for axes in figure.axes for line in axes.get_lines()}
    figure.legend(lines.values(), lines.keys(), loc="outside lower center", ncols=5, frameon=False)
    figure.savefig(picture := BytesIO(), format="png", dpi=110, metadata={"Software": None})
    return picture.getvalue()
