"""Twenty users alone, then during imports: python -m benchmarks.twenty_users [DATABASE_URL]

Each opens pages and now and then saves a record. They pause long enough to keep the server a third busy, since a
server that is full anyway would hide what an import adds. The imports go through the pages and the embedded jobs.
The PostgreSQL database, if one is named, must be empty and on this machine.
"""

import random
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, cycle
from pathlib import Path
from statistics import fmean, quantiles

from benchmarks.installation import Installation, Visitor
from benchmarks.large_export import write_export

USERS, SECONDS, ROWS = 20, 90, 1_000_000
BUSY = 1 / 3
MOST_RATIO = 2
PAGES = ("/", "/review/", "/declarations/", "/tests/{}/", "/tests/{}/", "/series/{}/")


def _visit(visitor: Visitor, number: int, pause: float, until: float) -> tuple[list[float], list[str]]:
    times, errors, choices = [], [], random.Random(number)
    time.sleep(choices.uniform(0, pause))
    while time.monotonic() < until:
        start = time.perf_counter()
        try:
            if choices.random() < 0.1:
                # Each user omits, then restores, a level of a test of their own.
                if "Saved." not in visitor.send(f"/tests/{number + 1}/omit/1/1/", reason="Synthetic"):
                    errors.append("a change was not saved")
            else:
                visitor.open(choices.choice(PAGES).format(choices.randint(1, 200)))
        except OSError as error:
            errors.append(str(error))
        times.append(time.perf_counter() - start)
        time.sleep(choices.uniform(0.5, 1.5) * pause)
    return times, errors


def _load(
    visitors: list[Visitor], pause: float, meanwhile: Callable[[], object]
) -> tuple[list[float], list[str]]:
    """Return the times of every user's actions, and their errors, while `meanwhile` is done again and again."""
    with ThreadPoolExecutor(USERS) as pool:
        until = time.monotonic() + SECONDS
        visits = [pool.submit(_visit, each, number, pause, until) for number, each in enumerate(visitors)]
        while time.monotonic() < until:
            meanwhile()
    times, errors = zip(*(visit.result() for visit in visits), strict=True)
    return list(chain(*times)), list(chain(*errors))


def _mean_seconds(visitor: Visitor) -> float:
    """Return how long a page takes with nobody else there, once its code is loaded."""
    return fmean(min(visitor.seconds(page.format(1)) for _try in range(3)) for page in PAGES)


def main(database_url: str) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        installation = Installation(Path(scratch, "data"), database_url)
        exports = [Path(scratch, f"{number}.csv") for number in range(5)]
        for number, export in enumerate(exports):
            # A row count of its own gives each file other times, so nearly all its results are new.
            write_export(export, ROWS + 2000 * number if number else ROWS // 10, seed=15189)
        installation.run("import", exports.pop(0))
        installation.run("recompute")
        uploads = enumerate(cycle(exports), 1)
        with installation.serving() as address:
            visitors = [Visitor(address, number) for number in range(USERS)]
            importer = Visitor(address, timeout=300)
            pause = USERS * _mean_seconds(importer) / BUSY

            def import_next() -> None:
                number, export = next(uploads)
                importer.upload("/import/", "files", export)
                importer.confirm_import(number)

            loads = {
                "with no import": _load(visitors, pause, lambda: time.sleep(1)),
                "during imports": _load(visitors, pause, import_next),
            }
    print(f"{pause:.0f} s between one user's actions")
    for name, (times, errors) in loads.items():
        cuts = quantiles(times, n=20)
        print(f"{name}: {len(times)} actions, {len(errors)} errors", *set(errors), sep="\n  ")
        print(f"  median {cuts[9]:.2f} s, 95 % within {cuts[18]:.2f} s, slowest {max(times):.2f} s")
    quiet, busy = (quantiles(times, n=20)[18] for times, _errors in loads.values())
    print(f"ratio of the 95th percentiles: {busy / quiet:.2f} (at most {MOST_RATIO})")
    return int(busy > MOST_RATIO * quiet or any(errors for _times, errors in loads.values()))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1] if sys.argv[1:] else ""))
