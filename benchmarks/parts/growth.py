"""Every command on every shape, at the small and the large size."""
from collections.abc import Iterator

from ..bench import Bench, Job, Record
from ..graphs import SHAPES
from ..tools import COMMANDS


def records(bench: Bench) -> Iterator[Record]:
    sizes = [bench.small, bench.large]
    for shape in SHAPES:
        commands = [command for command, _ in bench.chosen(COMMANDS, [shape])]
        timed = bench.in_turn([Job(command, shape, links) for command in commands for links in sizes])
        for command, small, large in zip(commands, timed[::2], timed[1::2], strict=True):
            yield {"command": command, "shape": shape, "links": sizes, "small": small, "large": large}
