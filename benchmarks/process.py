"""Run one command and report its time and peak memory.

A child's peak memory starts from that of the process that spawned it. So `measure` does not start the command
itself: it runs this file as a script, which is small, and which starts the command and watches it.
"""
import json
import os
import resource
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import psutil


class Run(NamedTuple):
    status: str  # "ok", "failed", "timed out" or "out of memory"
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    messages: str  # the end of standard error


class Limits(NamedTuple):
    seconds: float
    resident_bytes: float  # not address space: a tool may reserve far more than it touches


def measure(command: Sequence[object], limits: Limits, environment: Mapping[str, str] | None = None) -> Run:
    "Run `command` with standard output discarded, and stop it when it passes one of the `limits`."
    watcher = [sys.executable, __file__, *map(str, limits), *map(str, command)]
    done = subprocess.run(watcher, capture_output=True, text=True, errors="replace", check=True,
                          env={**os.environ, **(environment or {})})
    run = Run(**json.loads(done.stdout), messages=done.stderr[-2000:].strip())
    was_denied = run.status == "failed" and ("bad_alloc" in run.messages or "out of memory" in run.messages)
    return run._replace(status="out of memory") if was_denied else run


def _enforce(process: psutil.Process, limits: Limits, finished: threading.Event, passed: list[str]) -> None:
    deadline = time.perf_counter() + limits.seconds
    with suppress(psutil.NoSuchProcess):
        while not passed and not finished.wait(0.05):
            if process.memory_info().rss > limits.resident_bytes:
                passed.append("out of memory")
            elif time.perf_counter() > deadline:
                passed.append("timed out")
        if passed:
            process.kill()


def _watch(command: list[str], limits: Limits) -> None:
    finished = threading.Event()
    passed: list[str] = []
    start = time.perf_counter()
    child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    threading.Thread(target=_enforce, args=(psutil.Process(child.pid), limits, finished, passed), daemon=True).start()
    code = child.wait()
    seconds = time.perf_counter() - start
    finished.set()
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    json.dump({"status": "ok" if code == 0 else passed[0] if passed else "failed",
               "seconds": seconds,
               "cpu_seconds": usage.ru_utime + usage.ru_stime,
               "peak_bytes": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)}, sys.stdout)


if __name__ == "__main__":
    _watch(sys.argv[3:], Limits(float(sys.argv[1]), float(sys.argv[2])))
