"""The command line in a pipeline: its output, its messages, its exit status, and what it leaves on the disk."""
import io
import os
import pty
import queue
import resource
import signal
import subprocess
import sys
import threading
import time
from itertools import combinations

import pytest
from support import ROOT, expected_pairs, gzipped, shared, unordered
from test_read import DIAMOND
from xopen import xopen

from bubblespqr import cli
from bubblespqr.cli.options import COMMANDS, parse
from bubblespqr.runtime import progress

COMMAND = [sys.executable, "-m", "bubblespqr"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT), "BUBBLESPQR_JIT": "auto"}
SPUR = DIAMOND + "S\t5\tA\nS\t6\tA\nS\t7\tA\nL\t4\t+\t5\t+\t0M\nL\t5\t+\t6\t+\t0M\nL\t5\t+\t7\t+\t0M\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "diamond.gfa").write_text(DIAMOND)
    (tmp_path / "spur.gfa").write_text(SPUR)
    (tmp_path / "earlier").write_text("an earlier result")
    return tmp_path


@pytest.fixture
def run(capsysbinary):
    "Run a command line in this process. Return the exit status, standard output and standard error."
    def run(line):
        status = 0
        try:
            cli.main(line.split())
        except SystemExit as exit:
            status = exit.code
        return status, *(each.decode("utf-8", "surrogateescape") for each in capsysbinary.readouterr())

    return run


def start(line, **options):
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(COMMAND + line.split(), env=ENVIRONMENT, **streams | options)


def assert_nothing_changed(folder):
    assert sorted(os.listdir(folder)) == ["diamond.gfa", "earlier", "spur.gfa"]
    assert (folder / "earlier").read_text() == "an earlier result" and (folder / "diamond.gfa").read_text() == DIAMOND


@pytest.mark.parametrize("line, output", [
    ("snarls diamond.gfa", "1+\t4-\n2+\t3+\n2-\t3-\n"),
    ("snarls --count diamond.gfa -j 1", "3\n"),
    ("ultrabubbles spur.gfa", "1+\t4-\n4+\t5-\n"),
    ("ultrabubbles spur.gfa --nontrivial -o -", "1+\t4-\n"),
    ("superbubbles -g spur.gfa -T --gfa", "1+\t4-\n4+\t5-\n"),
    ("feedback-edges diamond.gfa", "1+\t2-\n1+\t3-\n2+\t4-\n3+\t4-\n"),
    ("feedback-edges diamond.gfa --count --limit 5", "4\n"),
    ("superbubbles -g spur.gfa --format bubblefinder", "1\n1 4\n"),
    ("ultrabubbles -g spur.gfa --format bubblefinder -T", "2\n1+ 4-\n4+ 5-\n"),
    ("snarls -g spur.gfa --format bubblefinder -T", "5\n1+ 4-\n2+ 3+\n2- 3-\n4+ 5-\n5+ 6- 7-\n"),
    ("snarls -g spur.gfa --format bubblefinder", "6\n1+ 4-\n2+ 3+\n2- 3-\n5+ 6-\n5+ 7-\n6- 7-\n")])
def test_output(line, output, run):
    status, written, messages = run(line)
    assert (status, messages) == (0, "") and sorted(written.splitlines(True)) == sorted(output.splitlines(True))
    assert "bubblefinder" not in line or written[:2] == output[:2]


def test_the_kinds_of_chapter_6(run, folder):
    (folder / "turn.gfa").write_text(DIAMOND + "S\t5\tA\nL\t4\t+\t5\t+\t0M\nL\t5\t+\t5\t-\t0M\n")
    assert run("panbubbles spur.gfa")[1] == run("bibubbles spur.gfa")[1] == "1+\t4-\n"
    assert run("hairpins turn.gfa")[1] == "5+\n" and run("hairpins spur.gfa --count")[1] == "0\n"


def test_stats(run):
    figures = {name: int(value) for name, value in map(str.split, run("stats spur.gfa")[1].splitlines())}
    assert figures == dict(
        vertices=7, edges=7, self_loops=0, tips=3, isolated_vertices=0, bases=11, vertices_of_unknown_length=0,
        components=1, blocks=4, bridges=3, cut_vertices=2, largest_block_vertices=4, s_nodes=1, p_nodes=0, r_nodes=0,
        largest_r_node_edges=0, snarls=7, nontrivial_snarls=6, ultrabubbles=2, nontrivial_ultrabubbles=1,
        superbubbles=2, nontrivial_superbubbles=1, panbubbles=1, bibubbles=1, hairpins=0)


@pytest.mark.parametrize("command", ["snarls", "superbubbles", "ultrabubbles", "panbubbles", "bibubbles", "hairpins",
                                     "feedback-edges", "spqr", "stats"])
def test_an_empty_graph(command, run, folder):
    (folder / "empty").write_text("H\tVN:Z:1.0\n")
    status, written, messages = run(f"{command} empty")
    assert (status, messages) == (0, "") and all(line.endswith(("\t0", "format")) for line in written.splitlines())


def test_names_come_back_byte_for_byte(run, folder):
    (folder / "arcs").write_bytes(b"caf\xe9 1\t\xe5\x9f\xba\n")
    assert run("ultrabubbles arcs") == (0, "caf\udce9 1+\t基-\n", "")
    assert "cannot hold the name" in run("ultrabubbles arcs -T --format bubblefinder")[2]


def test_a_warning_is_one_line(run, folder):
    (folder / "jumps.gfa").write_text(DIAMOND + "J\t4\t+\t1\t+\t*\n")
    assert run("ultrabubbles jumps.gfa") == (
        0, "1+\t4-\n", "bubblespqr: warning: jumps.gfa: left out 1 J line: only links are edges\n")


@pytest.mark.parametrize("line, cause", [
    ("snarls absent -o earlier", "absent: cannot be read: No such file"),
    ("snarls earlier -o spur.gfa --gfa", "earlier, line 1: 'an' is not a GFA record type"),
    ("snarls . -o earlier", "Is a directory"), ("snarls diamond.gfa -o .", "cannot write .: Is a directory"),
    ("snarls diamond.gfa -o new/", "cannot write new/"), ("snarls diamond.gfa -o no/such", "cannot write no/such"),
    ("snarls diamond.gfa -o ./diamond.gfa", "./diamond.gfa is the input file")])
def test_bad_input_exits_1(line, cause, run, folder):
    status, written, messages = run(line)
    assert (status, written) == (1, "") and cause in messages and messages.count("\n") == 1
    assert_nothing_changed(folder)


@pytest.mark.parametrize("line", ["", "bubbles x", "snarls", "snarls a -g b", "snarls a -j 0", "snarls a --format x",
                                  "snarls a -T --nontrivial", "stats a --count"])
def test_bad_usage_exits_2(line, run):
    status, written, messages = run(line)
    assert (status, written) == (2, "") and messages.startswith("usage:")


def test_every_command_has_examples_that_parse(run):
    for name, command in COMMANDS.items():
        status, written, _ = run(f"{name} --help")
        assert status == 0 and f"examples:\n  bubblespqr {name} " in written
        assert all(parse([name, *example.split()])[0] is command for example in command.examples)


@pytest.mark.parametrize("suffix, start", [("", b"1+"), (".gz", b"\x1f\x8b"), (".bz2", b"BZh"), (".xz", b"\xfd7z"),
                                           (".zst", b"\x28\xb5")])
def test_output_is_compressed_by_suffix(suffix, start, run, folder):
    assert run(f"ultrabubbles diamond.gfa -o out{suffix}") == (0, "", "")
    with xopen(folder / f"out{suffix}", "rb", threads=0) as stream:
        assert stream.read() == b"1+\t4-\n" and (folder / f"out{suffix}").read_bytes().startswith(start)


def test_links_and_permissions_survive(run, folder):
    (folder / "earlier").chmod(0o640)
    (folder / "link").symlink_to("earlier")
    os.link("diamond.gfa", "twin")
    assert run("ultrabubbles diamond.gfa -o link")[0] == 0 and run("snarls diamond.gfa -o twin")[0] == 1
    assert (folder / "link").is_symlink() and (folder / "earlier").read_text() == "1+\t4-\n"
    assert (folder / "earlier").stat().st_mode & 0o777 == 0o640


def test_a_real_graph_through_a_pipe():
    written, messages = start("snarls -").communicate(shared("graphs/LPA.gfa.gz").read_bytes())
    pairs = (pair for line in written.decode().splitlines() for pair in combinations(line.split("\t"), 2))
    assert unordered(pairs) == expected_pairs("LPA", "snarls") and messages == b""


@pytest.mark.parametrize("graph, unloaded", [(None, {"numpy"}), ("LPA", {"numba", "networkx"}),
                                             ("m-xanthus-minigraph", {"numba", "networkx"})])
def test_small_jobs_load_nothing_heavy(graph, unloaded):
    arguments = ["snarls", shared(f"graphs/{graph}.gfa.gz")] if graph else ["--help"]
    result = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], *arguments], env=ENVIRONMENT,
                            capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "argparse" in loaded and not unloaded & loaded


def test_redirections_cannot_overwrite_the_input(folder):
    with open("diamond.gfa") as source, open("diamond.gfa", "a") as appended:
        for process in (start("snarls - -o diamond.gfa", stdin=source), start("snarls diamond.gfa", stdout=appended)):
            assert b"is the input file" in process.communicate()[1] and process.returncode == 1
    assert_nothing_changed(folder)


def test_a_closed_pipe_ends_quietly():
    process = start("snarls -")
    process.stdout.close()
    assert process.communicate(DIAMOND.encode())[1] == b"" and process.returncode == 0


def test_standard_output_may_be_closed(run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        result = run("snarls diamond.gfa")
    assert result == (1, "", "bubblespqr: cannot write the output: standard output is closed\n")


@pytest.mark.parametrize("target", ["earlier", "new.gz"])
def test_a_full_disk_leaves_the_earlier_file(target, folder):
    process = start(f"spqr spur.gfa -o {target}", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9)))
    assert process.communicate()[1] == f"bubblespqr: cannot write {target}: File too large\n".encode()
    assert process.returncode == 1
    assert_nothing_changed(folder)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_the_earlier_file(number, folder):
    with start("snarls - -o earlier", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        while not list(folder.glob(".earlier.*")) and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(number)
        assert process.wait(60) == 128 + number and process.stderr.read() == b""
    assert_nothing_changed(folder)


def test_progress_shows_in_a_terminal():
    screen, terminal = pty.openpty()
    with start("ultrabubbles -", stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"reading standard input" not in shown:
            shown += os.read(screen, 1000)
        assert process.communicate(gzipped(DIAMOND.encode()))[0] == b"1+\t4-\n"
    os.close(screen)


def test_progress_shows_in_a_notebook_and_is_wiped(monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream := type("Stream", (io.StringIO,), {"__module__": "ipykernel.iostream"})())
    monkeypatch.setattr(progress, "DELAY", 0)
    updates = queue.Queue()
    monkeypatch.setattr("IPython.display.DisplayHandle.update", lambda _, data, raw: updates.put(data))
    with progress.progress("finding snarls"):
        assert "finding snarls" in updates.get(timeout=120)["text/plain"]
    assert updates.queue[-1] == {} and stream.getvalue() == ""


def test_nobody_shows_progress_in_a_pipe(monkeypatch):
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    before = set(threading.enumerate())
    with progress.progress("finding snarls"):
        assert set(threading.enumerate()) <= before
