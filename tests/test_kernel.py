"""When kernels are compiled, where the result is kept, and that it is never stale."""
import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT, shared

import bubblespqr as bs

HEADER = "from bubblespqr.runtime.kernel import kernel, run\n"
CALLER = HEADER + "from inner import STEP, callee\n@kernel\ndef caller(x):\n    return callee(x) + STEP\n"
CALL = "import outer; print(outer.run(outer.caller, 10**9)(10))"


def python(code, folder, *arguments, **environment):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1", "BUBBLESPQR_JIT": "auto",
                   "BUBBLESPQR_CACHE": str(folder / "cache"), **environment}
    done = subprocess.run([sys.executable, "-c", code, *arguments], cwd=folder, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode().strip(), done.stderr.decode()


def write_kernels(folder, factor=2, step=1):
    (folder / "inner.py").write_text(f"{HEADER}STEP = {step}\n@kernel\ndef callee(x):\n    return {factor} * x\n")
    (folder / "outer.py").write_text(CALLER)


def test_compiles_once_and_again_after_a_change(tmp_path):
    notice = "bubblespqr: compiling for large graphs; later runs reuse the result\n"
    write_kernels(tmp_path)
    assert python(CALL, tmp_path) == ("21", notice)
    assert python(CALL, tmp_path) == ("21", "")
    write_kernels(tmp_path, factor=3)
    assert python(CALL, tmp_path) == ("31", notice)
    write_kernels(tmp_path, factor=3, step=2)
    assert python(CALL, tmp_path) == ("32", notice)


def test_a_damaged_or_unusable_cache_only_costs_time(tmp_path):
    write_kernels(tmp_path)
    python(CALL, tmp_path)
    for file in (tmp_path / "cache").iterdir():
        file.write_bytes(file.read_bytes()[:40])
    assert python(CALL, tmp_path)[0] == "21" and python(CALL, tmp_path) == ("21", "")
    result, messages = python(CALL, tmp_path, BUBBLESPQR_CACHE=str(tmp_path / "inner.py" / "cache"))
    assert result == "21" and "cannot keep compiled code" in messages


def test_nothing_is_written_to_the_install_folder(tmp_path):
    installed = shutil.copytree(ROOT / "bubblespqr", tmp_path / "site" / "bubblespqr")
    before = sorted(installed.rglob("*"))
    code = "import bubblespqr as bs; print(bs.__file__, bs.example().edge_count)"
    settings = {"PYTHONPATH": str(installed.parent), "BUBBLESPQR_JIT": "always", "BUBBLESPQR_CACHE": "",
                "XDG_CACHE_HOME": str(tmp_path / "user")}
    assert "compiling" in python(code, tmp_path, **settings)[1]
    assert python(code, tmp_path, **settings) == (f"{installed / '__init__.py'} 18", "")
    assert sorted(installed.rglob("*")) == before and any((tmp_path / "user" / "bubblespqr").iterdir())


def test_a_small_graph_loads_no_compiler(tmp_path):
    code = ("import sys; from bubblespqr.cli import main; main(sys.argv[1:]);"
            "print(sorted({'numba', 'networkx', 'ipywidgets', 'fastcore'} & set(sys.modules)))")
    assert python(code, tmp_path, "snarls", shared("graphs/LPA.gfa.gz"), "-o", "out") == ("[]", "")
    assert python("import sys, bubblespqr; print('numpy' in sys.modules)", tmp_path)[0] == "False"


def test_a_wrong_mode_is_refused(monkeypatch):
    monkeypatch.setenv("BUBBLESPQR_JIT", "yes")
    with pytest.raises(bs.BubbleError, match="must be auto, always or never"):
        bs.example()


BOUNDS = """
import numpy as np
import pytest

import bubblespqr as bs
from bubblespqr.spqr.forest import RenumberedForest
from bubblespqr.runtime.kernel import kernel, run
from bubblespqr.writers.bubbles import row_chunks
from bubblespqr.writers.site_table import tsv_chunks

for index in (-1, 3):
    with pytest.raises(IndexError):
        run(kernel(lambda values, index: values[index]), 0)(np.arange(3), index)
for seed in range(3000):
    graph = bs.random_graph(seed, 25, directed=seed % 3 == 0)
    for found in (bs.find_snarls(RenumberedForest(graph)), bs.find_ultrabubbles(graph), bs.find_superbubbles(graph)):
        assert b"".join(row_chunks(found.pairs)).count(b"\\n") == len(found.pairs)
        assert all(bubble.interior for bubble in found.nontrivial())
    assert bs.is_acyclic(graph) <= (len(bs.find_feedback_edges(graph)) == graph.edge_count)
    sites = bs.find_sites(graph)
    assert b"".join(tsv_chunks(sites)).count(b"\\n") == 1 + len(sites)
print("checked")
"""


def test_no_kernel_leaves_its_columns(tmp_path):
    assert python(BOUNDS, tmp_path, NUMBA_BOUNDSCHECK="1", BUBBLESPQR_JIT="always")[0] == "checked"
