"""A command's second process. Each case runs in a Python of its own, since the tests' has threads."""

import json
import os
import subprocess
import sys

import pytest

from tests.support.databases import installed
from tests.support.tools import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

PRELUDE = """
import os, sys, threading, time
from labuncert import parallel
os.sched_getaffinity = lambda pid: {0, 1}
first = os.getpid()
def where(item):
    return item, os.getpid() == first
"""


def run(script, *arguments, **environment):
    return subprocess.run(
        [sys.executable, "-c", PRELUDE + script, *map(str, arguments)],
        env=os.environ | {"DJANGO_SETTINGS_MODULE": "labuncert.config.settings"} | environment,
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )


def test_the_later_half_is_done_apart_and_the_order_is_kept():
    done = run("with parallel.allowed(): print(parallel.mapped(where, 'abc', large=True))")
    assert done.stdout == "[('a', True), ('b', True), ('c', False)]\n"


@pytest.mark.parametrize(
    "script",
    [
        "print(parallel.mapped(where, 'ab', large=True))",
        "with parallel.allowed(): print(parallel.mapped(where, 'ab', large=False))",
        "threading.Thread(target=time.sleep, args=[60], daemon=True).start()\n"
        "with parallel.allowed(): print(parallel.mapped(where, 'ab', large=True))",
        "def refuse(): raise BlockingIOError\nos.fork = refuse\n"
        "with parallel.allowed(): print(parallel.mapped(where, 'ab', large=True))",
        "def dying(item): return where(item) if os.getpid() == first else os._exit(9)\n"
        "with parallel.allowed(): print(parallel.mapped(dying, 'ab', large=True))",
    ],
    ids=["not allowed", "small", "beside a thread", "no room for a process", "the second process dies"],
)
def test_the_first_process_does_it_all_where_a_second_cannot(script):
    done = run(script)
    assert (done.stdout, done.stderr) == ("[('a', True), ('b', True)]\n", "")


def test_an_error_of_the_second_process_is_raised_once_by_the_first():
    done = run("with parallel.allowed(): parallel.mapped(int, ['1', 'x'], large=True)")
    assert (done.returncode, done.stderr.count("Traceback")) == (1, 1)
    assert "ValueError: invalid literal" in done.stderr


def test_the_second_process_does_not_outlive_a_killed_first():
    """Both hold the output open, so `run` returns only once both have ended. The value is more than a pipe holds."""
    script = "with parallel.allowed(), parallel.started(lambda: bytes(10**7), large=True): os.kill(first, 9)"
    assert run(script).returncode == -9


COMMAND = """
from labuncert.cli import main
parallel.MANY_BYTES = parallel.MANY_RESULTS = int(os.environ["LARGE_FROM"])
os.register_at_fork(after_in_parent=lambda: print("forked", file=sys.stderr))
sys.exit(main([*sys.argv[1:], "--format", "json"]))
"""


@pytest.mark.slow
def test_the_commands_give_the_same_with_a_second_process_as_without(tmp_path):
    """The two files share 100 rows."""
    header, *rows = (ROOT / "docs" / "synthetic-export.csv").read_text("utf-8").splitlines(keepends=True)
    files = tmp_path / "a.csv", tmp_path / "b.csv"
    for file, own in zip(files, (rows[:400], rows[300:]), strict=True):
        file.write_text("".join([header, *own]), "utf-8")
    outputs, forks = {}, {}
    for large_from in ("0", "1000000000"):
        environment = {"LARGE_FROM": large_from, "LABUNCERT_DATA_DIR": str(installed(tmp_path / large_from))}
        commands = ("estimate", *files), ("import", *files), ("recompute",)
        done = [run(COMMAND, *each, **environment) for each in commands]
        outputs[large_from] = [json.loads(each.stdout) for each in done]
        forks[large_from] = [each.stderr.count("forked") for each in done]
    assert forks == {"0": [2, 2, 1], "1000000000": [0, 0, 0]}
    assert outputs["0"] == outputs["1000000000"]
    assert (outputs["0"][1]["rows"]["accepted"], outputs["0"][1]["rows"]["duplicate"]) == (720, 100)


def test_a_bad_file_that_the_second_process_reads_is_refused_by_name(tmp_path):
    (tmp_path / "bad.csv").write_text("test,time,value\n")
    done = run(
        COMMAND, "estimate", ROOT / "docs" / "synthetic-export.csv", tmp_path / "bad.csv", LARGE_FROM="0"
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.splitlines() == ["forked", "labuncert: bad.csv: The file has a header but no results."]
