"""From files to estimates with no database, for `labuncert estimate` and `labuncert.frames`."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

from labuncert import parallel
from labuncert.cli.file_inputs import inputs_of_tests
from labuncert.metrology.calculation import compute
from labuncert.metrology.estimate import TestEstimate
from labuncert.metrology.inputs import Setup, State, TestInputs
from labuncert.readers.certificates import CertificateRow
from labuncert.readers.duplicates import combine
from labuncert.readers.export import read_exports
from labuncert.readers.options import ReadOptions
from labuncert.readers.table import RowCounts


def estimate_files(
    files: Iterable[tuple[str, Path | bytes]],
    options: ReadOptions,
    *,
    certificates: Sequence[CertificateRow],
    common: Setup,
    exclude_suspects: bool,
    warn: Callable[[str], None],
) -> tuple[list[TestEstimate], RowCounts]:
    """Return each test's estimate by name, and what became of the rows. `common` holds what all tests share."""
    readings = read_exports(files, options, for_storing=False)
    table, rows = combine(readings)
    for reading in readings:
        for warning in reading.warnings:
            warn(f"{reading.name}: {warning}")
    tests = list(inputs_of_tests(table, certificates, common, warn))
    estimate_of = _without_suspects if exclude_suspects else compute
    estimates = parallel.mapped(estimate_of, tests, large=len(table) >= parallel.MANY_RESULTS)
    for each in estimates:
        if not exclude_suspects and any(finding.code == "suspects" for finding in each.open_findings):
            warn(f"{each.test}: suspects in the figure: {each.open_suspects}; see --exclude-suspects.")
    return sorted(estimates, key=lambda estimate: estimate.test), rows


def _without_suspects(inputs: TestInputs) -> TestEstimate:
    estimate = compute(inputs)
    if not estimate.open_suspects:
        return estimate
    suspects = [pk for series in estimate.series for pk in series.open_suspects]
    results = inputs.results.copy()
    results["state"][np.isin(results["id"], suspects)] = State.EXCLUDED
    return compute(TestInputs(inputs.setup, results))
