"""Stored results as arrays. They are the one big table, so they never travel as model instances."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np
from django.db import connection
from django.db.backends.utils import CursorWrapper
from django.db.models import Max, OuterRef, Subquery
from numpy.typing import NDArray

from labuncert.iqc.models import Import, Result, Series, Summary
from labuncert.metrology import inputs
from labuncert.metrology.inputs import RESULT, Results, State
from labuncert.metrology.periods import Period, to_seconds

STORED = np.dtype(
    [("series", "i8"), ("id", "i8"), ("time", "i8"), ("value", "f8"), ("decimals", "i1"), ("rejected", "?")]
)
_COLUMNS = ("series_id", "id", "time", "value", "decimals", "rejected")
_AS_BYTES = (
    "int8send(series_id) || int8send(id) || int8send(time) || float8send(coalesce(value, 'NaN')) "
    "|| int2send(decimals) || boolsend(rejected)"
)
_SENT = np.dtype(">i8, >i8, >i8, >f8, >i2, ?")
_MILLIONTHS = "CAST(value * 1e6 + CASE WHEN value < 0 THEN -0.5 ELSE 0.5 END AS INTEGER)"
# How many values are no whole millionths, then three lists. To keep them few,
# the first packs four fields: the id above bit 10, decimals + 128 in bits 2 to 9, "censored" and "rejected" below.
_AS_TEXT = (
    f"count(*) FILTER (WHERE {_MILLIONTHS} / 1e6 != value), "
    "group_concat(id * 1024 + (decimals + 128) * 4 + (value IS NULL) * 2 + rejected), "
    f"group_concat(time), group_concat(coalesce({_MILLIONTHS}, 0))"
)
_Values = tuple[int | str, ...]


def stored_between(series_ids: Collection[int], start: int, stop: int) -> NDArray[np.void]:
    """Return the visible results of these series from `start` until before `stop`, by series, time and id."""
    if not series_ids:
        return np.empty(0, STORED)
    # One statement, so that an import which finishes meanwhile is seen whole or not at all.
    rows, values = _visible(series_ids, start, stop)
    with connection.cursor() as cursor:
        read = _as_bytes if connection.vendor == "postgresql" else _as_text
        return _in_order(read(cursor, f"SELECT {', '.join(_COLUMNS)} {rows}", values))


def _visible(series_ids: Collection[int], start: int, stop: int) -> tuple[str, _Values]:
    """Return a statement's FROM and WHERE, and their parameters."""
    hidden = f"SELECT id FROM {Import._meta.db_table} WHERE state IN (%s, %s)"
    states = Import.State.STORING.value, Import.State.UNDOING.value
    rows = (
        f"FROM {Result._meta.db_table} "
        f"WHERE series_id IN ({', '.join(f'{pk:d}' for pk in series_ids)}) AND time >= %s AND time < %s "
        # There is seldom a hidden import, and asking that once spares looking up each result's.
        f"AND (NOT EXISTS ({hidden}) OR source_id NOT IN ({hidden}))"
    )
    return rows, (start, stop, *states, *states)


def _as_bytes(cursor: CursorWrapper, rows: str, values: _Values) -> NDArray[np.void]:
    """Fetch each series as one run of bytes, which spares making Python objects of its results."""
    cursor.execute(f"SELECT string_agg({_AS_BYTES}, '') FROM ({rows}) AS chosen GROUP BY series_id", values)
    return np.frombuffer(b"".join(run for (run,) in cursor), _SENT).astype(STORED)


def _as_text(cursor: CursorWrapper, rows: str, values: _Values) -> NDArray[np.void]:
    """Fetch each series as lists of whole numbers, for the same reason. SQLite would round a listed float."""
    cursor.execute(f"SELECT series_id, count(*), {_AS_TEXT} FROM ({rows}) GROUP BY series_id", values)
    if not (found := cursor.fetchall()):
        return np.empty(0, STORED)
    series, counts, inexact, *lists = zip(*found, strict=True)
    if any(inexact):
        cursor.execute(rows, values)
        return np.fromiter(cursor.cursor, STORED)
    tags, times, millionths = (np.fromstring(",".join(texts), np.int64, sep=",") for texts in lists)
    stored = np.empty(len(tags), STORED)
    stored["series"], stored["time"] = np.repeat(series, counts), times
    stored["id"], stored["decimals"], stored["rejected"] = tags >> 10, (tags >> 2 & 255) - 128, tags & 1
    stored["value"] = np.where(tags & 2, np.nan, millionths / 1e6)
    return stored


def _in_order(stored: NDArray[np.void]) -> NDArray[np.void]:
    """Sort by series, time and id, unless the database's index has done so already."""
    series, time, pk = (np.diff(stored[name]) for name in ("series", "time", "id"))
    if np.where(series, series, np.where(time, time, pk)).min(initial=0) >= 0:
        return stored
    return stored[np.lexsort((stored["id"], stored["time"], stored["series"]))]


def newest_times(test_ids: Collection[int]) -> dict[int, int]:
    """Return, by test id, when its newest result was measured, or its newest summary ends."""
    last = Result.objects.visible().filter(series=OuterRef("pk")).order_by("-time").values("time")[:1]
    times = Series.objects.filter(test__in=test_ids).annotate(last=Subquery(last)).values_list("test", "last")
    ends = Summary.objects.filter(series__test__in=test_ids).values_list("series__test").annotate(Max("last"))
    newest: dict[int, int] = {}
    for test_id, time in (*times, *((test_id, to_seconds(day)) for test_id, day in ends)):
        if time is not None:
            newest[test_id] = max(time, newest.get(test_id, time))
    return newest


def results_in(series_ids: Collection[int], period: Period) -> dict[int, Results]:
    """Return each series' results by time, then id, as their source left them: no person's decision is applied."""
    stored = stored_between(series_ids, period.start, period.stop)
    results = np.zeros(len(stored), RESULT)
    for name in ("id", "time", "value", "decimals"):
        results[name] = stored[name]
    results["state"][np.isnan(stored["value"])] = State.CENSORED
    results["state"][stored["rejected"]] = State.REJECTED
    starts = np.flatnonzero(np.diff(stored["series"], prepend=-1)).tolist()
    runs = (results[start:stop] for start, stop in pairwise([*starts, len(results)]))
    return dict(zip(stored["series"][starts].tolist(), runs, strict=True))


def summaries_of(test_ids: Collection[int]) -> dict[int, list[inputs.Summary]]:
    """Return the tests' per-lot summaries, by series, each once."""
    found: dict[int, list[inputs.Summary]] = {}
    for each in Summary.objects.filter(series__test__in=test_ids).order_by("first", "id"):
        summary = inputs.Summary(each.n, each.mean, each.sd, each.first, each.last)
        if summary not in found.setdefault(each.series_id, []):
            found[each.series_id].append(summary)
    return found


def calibrator_lots_in(series_ids: Collection[int], start: int, stop: int) -> dict[int, tuple[str, ...]]:
    """Return the calibrator lots that each series' results name between these times."""
    if not series_ids:
        return {}
    found: dict[int, tuple[str, ...]] = {}
    with connection.cursor() as cursor:
        rows, values = _visible(series_ids, start, stop)
        cursor.execute(f"SELECT DISTINCT series_id, calibrator_lot {rows} AND calibrator_lot > ''", values)
        for series, lot in sorted(cursor):
            found[series] = (*found.get(series, ()), lot)
    return found


def count_in(series_ids: Collection[int], period: Period) -> int:
    """Return how many results these series have in a period, with those of their summaries."""
    results = Result.objects.visible().filter(
        series__in=series_ids, time__gte=period.start, time__lt=period.stop
    )
    summaries = Summary.objects.filter(series__in=series_ids, last__range=(period.first, period.last))
    return results.count() + sum(
        n for n, *_span in set(summaries.values_list("n", "series", "first", "last"))
    )
