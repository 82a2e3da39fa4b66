"""Time `estimate`, `import` and `recompute` against a plain pandas script: python -m benchmarks.import_speed

There are two shapes: one long synthetic file, and a year of wide ones, synthetic or those of `--exports`.
Each time is a whole process. A ratio is to the baseline of the same round, and the median of the rounds, since a shared
machine's speed wanders and the shortest run is the likeliest to be lucky. Every import goes into an empty
installation whose database already exists. With DATABASE_URL set, PostgreSQL is timed too, in a scratch
database that is created beside the one named and dropped afterwards. Linux and macOS only.
"""

import argparse
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
import uuid
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import NamedTuple
from urllib.parse import urlsplit

from labuncert.config.environment import kept_apart

HERE = Path(__file__).resolve().parent
BASELINE = "pandas baseline"
# The most that each may take, in times the baseline.
LONG = {"estimate": 0.5, "import, SQLite": 1.2, "recompute, SQLite": 0.8}
WIDE = {"estimate": 1.0, "import, SQLite": 2.0, "recompute, SQLite": 1.3}
MOST_MEGABYTES = 1024


class Cost(NamedTuple):
    wall: float
    cpu: float  # without a database server's
    megabytes: float


def run(*arguments: object, **environment: str) -> tuple[Cost, str]:
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=HERE.parent, env=os.environ | environment, stdout=output, stderr=errors
        )
        _pid, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Cost(wall, usage.ru_utime + usage.ru_stime, megabytes), output.read()


@contextmanager
def installation(server: str) -> Iterator[dict[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        environment = kept_apart(folder)
        if not server:
            yield environment
            return
        import psycopg

        name = f"labuncert_benchmark_{uuid.uuid4().hex}"
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
            try:
                yield environment | {"DATABASE_URL": urlsplit(server)._replace(path=f"/{name}").geturl()}
            finally:
                connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def figures(output: str) -> dict[str, float]:
    return {
        test["test"]: round(test["U_c_rel"], 9) for test in json.loads(output)["tests"] if test["U_c_rel"]
    }


def one_round(baseline: str, files: Sequence[Path], empty: Path) -> Iterator[tuple[str, Cost]]:
    """Also checks that every row is stored, and that the stored results give the files' figures."""
    yield BASELINE, run(HERE / baseline, *files)[0]
    cost, estimated = run("-m", "labuncert", "estimate", *files, "--format", "json")
    yield "estimate", cost
    servers = {"SQLite": ""} | ({"PostgreSQL": url} if (url := os.environ.get("DATABASE_URL")) else {})
    for database, server in servers.items():
        with installation(server) as environment:
            if not server:
                shutil.copytree(empty, environment["LABUNCERT_DATA_DIR"], dirs_exist_ok=True)
            else:
                run("-m", "labuncert", "recompute", **environment)  # creates the database
            cost, output = run("-m", "labuncert", "import", *files, "--format", "json", **environment)
            assert json.loads(output)["rows"] == json.loads(estimated)["rows"]
            yield f"import, {database}", cost
            cost, output = run("-m", "labuncert", "recompute", "--format", "json", **environment)
            assert figures(output) == figures(estimated)
            yield f"recompute, {database}", cost


def measure(title: str, baseline: str, files: Sequence[Path], targets: dict[str, float], runs: int) -> bool:
    """Print a table, and return whether every target is met."""
    rounds = defaultdict(list)
    with installation("") as environment:
        run("-m", "labuncert", "recompute", **environment)  # creates the database
        for _ in range(runs):
            for name, cost in one_round(baseline, files, Path(environment["LABUNCERT_DATA_DIR"])):
                rounds[name].append(cost)
    heads = ("seconds", "ratio", "lowest", "highest", "CPU ratio", "peak MB", "target")
    print(f"{title:26}" + "".join(f"{name:>11}" for name in heads))
    missed = []
    for name, costs in rounds.items():
        pairs = list(zip(costs, rounds[BASELINE], strict=True))
        ratios, peak = [own.wall / base.wall for own, base in pairs], max(each.megabytes for each in costs)
        cpu = median(own.cpu / base.cpu for own, base in pairs)
        missed.append(median(ratios) > targets.get(name, math.inf) or peak >= MOST_MEGABYTES)
        figures = (median(each.wall for each in costs), median(ratios), min(ratios), max(ratios), cpu)
        cells = "".join(f"{each:11.2f}" for each in figures) + f"{peak:11.0f}{targets.get(name, ''):>11}"
        print(f"{name:26}{cells}{'  MISSED' * missed[-1]}", flush=True)
    return not any(missed)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="of the long file")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument(
        "--exports", type=Path, metavar="ZIP", help="real Sysmex exports, timed as a third table"
    )
    parser.add_argument("--only", choices=["long", "wide", "real"])
    arguments = parser.parse_args()
    # Without compiled files, as where PYTHONDONTWRITEBYTECODE is set, every run would time the compiler.
    run("-m", "compileall", "-q", HERE.parent / "labuncert")
    met = []
    for shape in (
        [arguments.only] if arguments.only else ["long", "wide", *["real"] * bool(arguments.exports)]
    ):
        with tempfile.TemporaryDirectory() as name:
            # Written by processes of their own, since a child's peak memory starts from its parent's.
            if shape == "long":
                run(HERE / "large_export.py", Path(name, "export.csv"), arguments.rows)
            elif shape == "wide":
                run(HERE / "wide_export.py", name)
            else:
                with zipfile.ZipFile(
                    arguments.exports or parser.error("--only real needs --exports")
                ) as archive:
                    archive.extractall(name)
            baseline, targets = (
                ("pandas_baseline.py", LONG) if shape == "long" else ("pandas_wide_baseline.py", WIDE)
            )
            met.append(measure(shape, baseline, sorted(Path(name).rglob("*.csv")), targets, arguments.runs))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
