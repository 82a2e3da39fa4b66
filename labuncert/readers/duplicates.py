"""Recognising a result that has been seen before, in one file or across several."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from labuncert.errors import InputError
from labuncert.i18n import gettext as _
from labuncert.readers.grouping import Index, Mask, first_equal
from labuncert.readers.reading import Reading
from labuncert.readers.table import LotSummary, ResultTable, RowCounts, SeriesKey, Texts
from labuncert.readers.units import with_one_unit
from labuncert.readers.units.converting import in_fewest_units


class Identity(NamedTuple):
    """What makes a result the same as another. Censored results (NaN) are equal to each other."""

    series: NDArray[Any]  # any integer that stands for test, system, level and lot
    time: NDArray[np.int64]
    value: NDArray[np.float64]

    def take(self, rows: Index | slice) -> "Identity":
        return Identity(self.series[rows], self.time[rows], self.value[rows])

    def columns(self) -> list[NDArray[Any]]:
        # Adding 0.0 makes -0.0 and 0.0 one bit pattern.
        bits = np.where(np.isnan(self.value), np.inf, self.value + 0.0).view(np.uint64)
        return [self.series, self.time, bits]


def match_earlier(new: Identity, earlier: Identity) -> Index:
    """Return, for each new result, the index of the earlier one that it repeats, or -1.

    Among equal results the k-th new matches the k-th earlier, so a further replicate is still new.
    """
    matches = np.full(len(new.time), -1, np.intp)
    old_rows = _within_reach(earlier, new)
    new_rows = _within_reach(new, earlier.take(old_rows))
    if len(new_rows):
        found = _match(new.take(new_rows), earlier.take(old_rows))
        matches[new_rows] = np.where(found < 0, -1, old_rows[found])
    return matches


def _within_reach(some: Identity, others: Identity) -> Index:
    """Return the results that fall in the others' span of time and series. Successive exports share few."""
    if not len(others.time):
        return np.zeros(0, np.intp)
    rows = np.flatnonzero((some.time >= others.time.min()) & (some.time <= others.time.max()))
    return rows[np.isin(some.series[rows], others.series)]


def _match(new: Identity, earlier: Identity) -> Index:
    known = len(earlier.time)
    matches = np.full(len(new.time), -1, np.intp)
    group = first_equal([np.concatenate(pair) for pair in zip(earlier.columns(), new.columns(), strict=True)])
    stored_order = np.argsort(group[:known], kind="stable")
    stored_counts = np.bincount(group[:known], minlength=known)
    stored_starts = np.cumsum(stored_counts) - stored_counts
    seen = np.flatnonzero(group[known:] < known)
    seen = seen[np.argsort(group[known:][seen], kind="stable")]
    groups = group[known:][seen]
    rank = np.arange(len(seen)) - np.searchsorted(groups, groups)
    paired = rank < stored_counts[groups]
    matches[seen[paired]] = stored_order[(stored_starts[groups] + rank)[paired]]
    return matches


def series_numbers(keys: Sequence[SeriesKey]) -> NDArray[np.int32]:
    """Return one number for the keys that share test, system, level and lot."""
    numbers: dict[tuple[str, ...], int] = {}
    return np.array([numbers.setdefault(_series(key), len(numbers)) for key in keys], np.int32)


def _series(key: SeriesKey) -> tuple[str, ...]:
    return key.test, key.system, key.level, key.lot


def repeats_in(table: ResultTable, instants: NDArray[np.int64]) -> Mask:
    """Return the later copies of a result; a rejected copy rejects the first. Without seconds they are replicates."""
    repeat = np.zeros(len(table), np.bool_)
    if not ((table.time[:1000] % 60).any() or (table.time % 60).any()):
        return repeat
    identity = Identity(series_numbers(table.keys).take(table.key), instants, table.value)
    if len(rows := _sharing_an_instant(identity)):
        first = rows[first_equal(identity.take(rows).columns())]
        table.rejected[first[table.rejected[rows]]] = True
        repeat[rows] = first != rows
    return repeat


def _sharing_an_instant(results: Identity) -> Index:
    """Return the few results that may have the series and time of another. Sorting finds them sooner than hashing."""
    packed = results.time * (int(results.series.max()) + 1) + results.series
    ordered = np.sort(packed)
    shared = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(shared):
        return np.zeros(0, np.intp)
    return np.flatnonzero(shared.take(shared.searchsorted(packed), mode="clip") == packed)


def distinct_keys(keys: Sequence[SeriesKey]) -> tuple[tuple[SeriesKey, ...], NDArray[np.int32]]:
    """Return the keys with one unit for each test and none twice, and where each of the given ones went."""
    return numbered_keys(with_one_unit(keys))


def numbered_keys(keys: Sequence[SeriesKey]) -> tuple[tuple[SeriesKey, ...], NDArray[np.int32]]:
    """Return the keys with none twice, and where each of the given ones went."""
    numbers: dict[SeriesKey, int] = {}
    recode = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32)
    return tuple(numbers), recode


def distinct_summaries(summaries: Sequence[LotSummary]) -> tuple[LotSummary, ...]:
    """Return the summaries without repeats.

    Two different ones of one series and period would count its results twice.
    """
    kept: dict[tuple[tuple[str, ...], str, date, date], LotSummary] = {}
    for summary in summaries:
        first = kept.setdefault(
            (_series(summary.key), summary.key.unit, summary.first, summary.last), summary
        )
        if (first.n, first.mean, first.sd) != (summary.n, summary.mean, summary.sd):
            raise InputError(
                _(
                    "Rows %(first)d and %(second)d give different summaries of “%(test)s” for one lot and "
                    "period."
                )
                % {"first": first.row, "second": summary.row, "test": summary.key.test},
                field="file",
            )
    return tuple(kept.values())


def combine(readings: Sequence[Reading]) -> tuple[ResultTable, RowCounts]:
    """Join several files into one table. A later file that rejects a result rejects the earlier copy."""
    if len(readings) == 1:
        return readings[0].table, readings[0].counts
    units: dict[str, list[str]] = {}
    tables = [ResultTable.empty(), *(in_fewest_units(reading.table, units)[0] for reading in readings)]
    summaries = [summary for table in tables for summary in table.summaries]
    keys, recode = distinct_keys([key for table in tables for key in table.keys] + [s.key for s in summaries])
    summary_keys = recode[len(recode) - len(summaries) :]
    summaries = [replace(s, key=keys[code]) for s, code in zip(summaries, summary_keys, strict=True)]
    columns: dict[str, Any] = {}
    for name, column in tables[0].columns().items():
        parts = [getattr(table, name) for table in tables]
        columns[name] = Texts.joined(parts) if isinstance(column, Texts) else np.concatenate(parts)
    lengths = [len(table) for table in tables]
    columns["key"] = recode[
        columns["key"] + np.repeat(np.cumsum([0] + [len(t.keys) for t in tables[:-1]]), lengths)
    ]
    whole = ResultTable(keys=keys, summaries=distinct_summaries(summaries), **columns)

    identity = Identity(series_numbers(keys)[whole.key], whole.time, whole.value)
    kept = np.zeros(len(whole), np.bool_)
    for start, stop in pairwise(np.cumsum(lengths).tolist()):
        new = identity.take(slice(start, stop))
        earlier = _within_reach(identity.take(slice(start)), new)  # or every earlier file would be copied
        earlier = earlier[kept[earlier]]
        matches = match_earlier(new, identity.take(earlier))
        whole.rejected[earlier[matches[(matches >= 0) & whole.rejected[start:stop]]]] = True
        kept[start:stop] = matches < 0
    table = whole.take(kept)

    def total(name: str) -> int:
        return sum(getattr(reading.counts, name) for reading in readings)

    measured = ~np.isnan(table.value)
    rejected = int((measured & table.rejected).sum())
    accepted = int(measured.sum()) - rejected + len(table.summaries)
    duplicate = total("accepted") + total("rejected") + total("duplicate") - accepted - rejected
    return table, RowCounts(
        accepted, duplicate, rejected, *map(total, ("no_value", "not_control", "unreadable"))
    )
