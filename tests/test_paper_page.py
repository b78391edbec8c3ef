"""The page that maps the paper to the book must leave nothing out and name nothing that is gone."""
import json
import re
from collections import Counter

from support import ROOT, shared

CELLS = json.loads((ROOT / "nbs/guides/paper.ipynb").read_text())["cells"]
LINES = [line for cell in CELLS if cell["cell_type"] == "markdown" for line in cell["source"]]
ROWS = [[entry.strip() for entry in line.strip().strip("|").split("|")] for line in LINES if re.match(r"\| ", line)]
MAP = [row for row in ROWS if len(row) == 5 and row[0] != "Paper"]
TESTS = [row for row in ROWS if len(row) == 2 and row[1].startswith("`test_")]


def test_every_numbered_statement_of_the_paper_has_one_row():
    kinds = r"^\s*\\begin\{(?:restatable\}\{)?(definition|lemma|proposition|corollary|theorem|observation)\}"
    counters, numbered = Counter(), []
    for kind in re.findall(kinds, shared("paper.tex").read_text(), re.MULTILINE):
        counter = "theorem" if kind == "observation" else kind
        counters[counter] += 1
        numbered.append(f"{kind.capitalize()} {counters[counter]}")
    assert sorted(name for row in MAP if row[0] != "in the text" for name in row[0].split(", ")) == sorted(numbered)


def test_the_code_that_it_names_exists():
    source = "".join(path.read_text() for path in (ROOT / "bubblespqr").rglob("*.py"))
    named = {name for row in MAP for name in re.findall(r"`(\w+)`", row[3])}
    assert len(named) > 30 and named <= set(re.findall(r"(?:def|class) (\w+)", source))


def test_the_tests_that_it_names_exist():
    assert {label for row in MAP for label in row[4].split(", ")} == {"cell", "below", *(row[0] for row in TESTS)}
    for file, *names in (re.findall(r"`(.+?)`", row[1]) for row in TESTS):
        defined = re.findall(r"def (\w+)", (ROOT / "tests" / file).read_text())
        assert names and set(names) <= set(defined)
