"""Read what each tool wrote, in forms that can be compared. A tip set always stays one row."""
import json
from pathlib import Path

import numpy as np

RowSet = set[bytes]  # each row is its words, sorted and joined by spaces


def _row(words: list[bytes]) -> bytes:
    return b" ".join(sorted(words))


def our_rows(path: Path) -> RowSet:
    with path.open("rb") as lines:
        return {_row(line.split()) for line in lines}


def bubblefinder_rows(path: Path) -> RowSet:
    "Every line but the number of rows, which in a large output of snarls is not the first."
    return {row for row in our_rows(path) if b" " in row}


def bubblegun_rows(path: Path) -> RowSet:
    chains = json.loads(path.read_text()).values()
    return {_row([end.encode() for end in bubble["ends"]]) for chain in chains for bubble in chain["bubbles"]}


def unsigned(rows: RowSet) -> RowSet:
    "Rows of sides as rows of segment names, which is all that both peers print of a superbubble."
    return {_row([side[:-1] for side in row.split()]) for row in rows}


def inward(theirs: RowSet, ours: RowSet) -> RowSet:
    """BubbleFinder's ultrabubbles by their inward sides.

    It prints the outward sides, except for some trivial bubbles. So a row is turned unless only its unturned
    form is one of `ours`.
    """
    signs = bytes.maketrans(b"+-", b"-+")
    turned = ((row, _row([side[:-1] + side[-1:].translate(signs) for side in row.split()])) for row in theirs)
    return {row if other not in ours and row in ours else other for row, other in turned}


def difference(ours: RowSet, theirs: RowSet) -> dict[str, int]:
    return {"both": len(ours & theirs), "only_ours": len(ours - theirs), "only_theirs": len(theirs - ours)}


def pair_count(path: Path) -> int:
    "How many bubbles our output holds, with tip sets counted as their pairs. Reads a piece at a time."
    total = 0
    with path.open("rb") as file:
        while piece := file.read(1 << 24) + file.readline():
            text = np.frombuffer(piece, np.uint8)
            separators = text[(text == ord("\t")) | (text == ord("\n"))]
            sizes = np.diff(np.flatnonzero(separators == ord("\n")), prepend=-1)
            total += int((sizes * (sizes - 1) // 2).sum())
    return total
