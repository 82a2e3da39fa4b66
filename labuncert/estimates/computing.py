"""Computing estimates, and keeping the stored ones current."""

import logging
from collections.abc import Collection, Iterator, Sequence
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from labuncert import parallel
from labuncert.catalog.models import Test
from labuncert.core import stored
from labuncert.estimates import effects
from labuncert.estimates.extensions import extensions
from labuncert.estimates.fingerprints import fingerprint
from labuncert.estimates.gathering import gather
from labuncert.estimates.models import Estimate, ExtentTable, Undecided
from labuncert.estimates.staleness import recomputed
from labuncert.iqc import bulk
from labuncert.jobs.models import Job
from labuncert.jobs.registry import Progress
from labuncert.metrology import calculation
from labuncert.metrology.estimate import TestEstimate
from labuncert.metrology.extents import extents
from labuncert.metrology.inputs import TestInputs

logger = logging.getLogger(__name__)
BATCH = 25
Item = TypeVar("Item", Test, int)


def compute(inputs: TestInputs) -> TestEstimate:
    """Return the figure by the test's method, with its verdict. It reads nothing but the inputs."""
    return calculation.compute(
        inputs, [each.apply for each in extensions() if each.key in inputs.setup.extras]
    )


def batches(tests: Sequence[Item]) -> Iterator[Sequence[Item]]:
    """Yield the tests in batches of the size that `gather` should be given."""
    return bulk.batches(tests, BATCH)


def _columns(estimate: TestEstimate, inputs: TestInputs) -> dict[str, Any]:
    # The bar of a split range shows the part that is closest to its target, or furthest over it.
    ratios = [part.U / part.U_max for part in estimate.parts if part.U and part.U_max]
    counted = effects.counted_series(estimate)
    undecided = {"suspects" for _level, series in counted if series.open_suspects}
    undecided |= {"shift" for _level, series in counted if series.shift}
    return {
        "failed": False,
        "estimate_json": stored.to_text(estimate),
        "fingerprint": fingerprint(inputs),
        "U": estimate.U,
        "U_max": estimate.largest.U_max,
        "share_of_target": max(ratios, default=None),
        "relative": estimate.relative,
        "verdict": estimate.verdict,
        "open_findings": list(dict.fromkeys(finding.code for finding in estimate.open_findings)),
        "excluded": estimate.excluded,
        "to_review": sum(len(series.open_suspects) + bool(series.shift) for _level, series in counted),
        "review_effect": effects.greatest_gain(estimate),
        "events_json": stored.to_text(Undecided(list(estimate.events), sorted(undecided))),
        "extents_json": stored.to_text(ExtentTable(extents(estimate))),
    }


def _with_columns(inputs: TestInputs) -> tuple[TestEstimate, dict[str, Any]]:
    estimate = compute(inputs)
    return estimate, _columns(estimate, inputs)


def _failure() -> dict[str, Any]:
    """No figure at all, since an old one would pass for current."""
    kept = {"test", "revision", "computed_revision", "computed_at"}
    derived = [field for field in Estimate._meta.concrete_fields if field.name not in kept]
    return {field.name: field.get_default() for field in derived} | {"failed": True}


def _recompute_batch(ids: Sequence[int]) -> dict[int, TestEstimate | None]:
    # Read before the inputs, so that a change made meanwhile leaves the estimate waiting.
    revisions = dict(Estimate.objects.filter(pk__in=ids).values_list("pk", "revision"))
    tests = list(Test.objects.filter(pk__in=revisions))
    figures: dict[int, TestEstimate | None] = {}
    try:
        gathered, columns = gather(tests), {}
        large = sum(len(each.results) for each in gathered.values()) >= parallel.MANY_RESULTS
        computed = parallel.mapped(_with_columns, list(gathered.values()), large=large)
        for pk, (estimate, values) in zip(gathered, computed, strict=True):
            figures[pk], columns[pk] = estimate, values
    except Exception:
        if len(tests) > 1:
            return {pk: figure for test in tests for pk, figure in _recompute_batch([test.pk]).items()}
        logger.exception("The estimate of test %s failed", tests[0].pk)
        figures, columns = {tests[0].pk: None}, {tests[0].pk: _failure()}
    with transaction.atomic():
        # First, so that a receiver takes its locks in the order in which an approval does.
        recomputed.send(Estimate, figures=figures)
        for pk, values in columns.items():
            newest = Estimate.objects.filter(pk=pk, computed_revision__lte=revisions[pk])
            newest.update(**values, computed_revision=revisions[pk], computed_at=timezone.now())
    return figures


def recompute(test_ids: Collection[int], progress: Progress | None = None) -> dict[int, TestEstimate | None]:
    """Compute and store these tests' estimates now. One that fails is None, and does not stop the others."""
    ids = sorted(test_ids)
    missing = Test.objects.filter(estimate=None).values_list("pk", flat=True)
    Estimate.objects.bulk_create([Estimate(pk=pk) for pk in missing], ignore_conflicts=True)
    figures: dict[int, TestEstimate | None] = {}
    for batch in batches(ids):
        figures |= _recompute_batch(batch)
        if progress:
            progress(len(figures) / len(ids))
    return figures


def waiting_ids() -> list[int]:
    return list(Estimate.objects.filter(computed_revision__lt=F("revision")).values_list("pk", flat=True))


def recompute_waiting(job: Job, progress: Progress) -> None:
    recompute(waiting_ids(), progress)
