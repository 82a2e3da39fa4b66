"""Carrying out a plan.

The results are written in short commits, under imports that nobody sees yet. One last transaction creates
the catalog entries and series, applies the rejections and makes it all visible, so a process that is killed
leaves only hidden rows, which the next turn sweeps away.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import NamedTuple

import numpy as np
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from numpy.typing import NDArray

from labuncert.audit import trail
from labuncert.catalog import changes
from labuncert.core.access import Actor
from labuncert.errors import InputError
from labuncert.iqc import bulk, left_rows
from labuncert.iqc.models import Delivery, Import, LeftRows, Result, Series, Summary
from labuncert.iqc.packing import pack
from labuncert.iqc.planning import FilePlan, Plan
from labuncert.jobs.registry import Progress
from labuncert.metrology.periods import to_seconds

# More rejections than this in one import share one audit event, so that its last step stays short.
SINGLE_EVENTS = 500


class Packed(NamedTuple):
    deliveries: bulk.Columns
    left_rows: bytes


class Storing:
    def __init__(self, actor: Actor, plan: Plan, imports: Sequence[Import]) -> None:
        self.actor, self.plan = actor, plan
        self.files = list(zip(plan.files, imports, strict=True))
        self.new_series = [series for series in plan.series if series.pk is None]
        for pk, series in enumerate(self.new_series, bulk.reserve_ids(Series, len(self.new_series))):
            series.pk = pk
        self.series_ids = np.array([series.pk for series in plan.series], np.int64)
        self.total = sum(len(file.new) for file in plan.files)
        self.first_id = bulk.reserve_ids(Result, self.total)

    def write_results(self, progress: Progress) -> None:
        done = 0
        for file, source in self.files:
            source.state, source.by = Import.State.STORING, self.actor.name
            source.first_id = self.first_id + done
            source.stop_id = source.first_id + len(file.new)
            source.save()
            for start in range(0, len(file.new), bulk.CHUNK):
                rows = file.new[start : start + bulk.CHUNK]
                table = file.reading.table.take(rows)
                columns = {
                    "id": list(range(self.first_id + done, self.first_id + done + len(rows))),
                    "series_id": self.series_ids[file.series[rows]].tolist(),
                    "time": table.time.tolist(),
                    "value": bulk.as_list(table.value),
                }
                bulk.insert(Result, columns | bulk.details_of(table), same={"source_id": source.pk})
                done += len(rows)
                progress(done / self.total)

    def packed(self) -> list[Packed]:
        """Return what is kept of each file besides its results. It needs no database."""
        return [
            Packed(self._deliveries(file), left_rows.packed(left_rows.of_plan(file)))
            for file in self.plan.files
        ]

    def publish(self, also: Callable[[], object], packed: Sequence[Packed] | None = None) -> None:
        """Make the import visible in one transaction. `also` runs in it, once the catalog has the new entries."""
        records = [
            (source, own) for (_file, source), own in zip(self.files, packed or self.packed(), strict=True)
        ]
        with transaction.atomic():
            self._check_count()
            created = self._save_catalog()
            for source, own in records:
                bulk.insert(Delivery, own.deliveries, same={"source_id": source.pk})
            LeftRows.objects.bulk_create(
                LeftRows(source=source, columns=own.left_rows) for source, own in records
            )
            for file, source in self.files:
                source.created = created
                self._finish(file, source)
            also()
            changes.tests_changed(self._changed_tests())

    def _check_count(self) -> None:
        """Another process would sweep the hidden rows away if this one had lost its lock."""
        found = Result.objects.filter(pk__gte=self.first_id, pk__lt=self.first_id + self.total).count()
        if found != self.total:
            message = _(
                "The database holds %(found)s of the %(sent)s results that were sent to it, so the import was "
                "taken back. Import again, and tell the server's administrator if it happens again."
            )
            raise InputError(message % {"found": found, "sent": self.total})

    def _save_catalog(self) -> dict[str, list[int]]:
        names = ", ".join(source.name for _file, source in self.files[:3])
        try:
            created = self.plan.catalog.save(self.actor, _("Import of %(name)s") % {"name": names})
            parts = {
                f"{name}_id": [getattr(s, name).pk for s in self.new_series]
                for name in ("test", "system", "lot")
            }
            bulk.insert(Series, {"id": [series.pk for series in self.new_series], **parts})
        except IntegrityError:
            message = _("Someone changed the catalog during the import, so nothing was stored. Import again.")
            raise InputError(message) from None
        return created

    def _stored_ids(self, ids: NDArray[np.int64]) -> list[int]:
        return np.where(ids < 0, self.first_id - 1 - ids, ids).tolist()  # type: ignore[no-any-return]

    def _deliveries(self, file: FilePlan) -> bulk.Columns:
        table, size = file.reading.table, len(self.series_ids)
        counts = np.bincount(file.series, minlength=size)
        first, last = np.full(size, np.iinfo(np.int64).max), np.full(size, np.iinfo(np.int64).min)
        np.minimum.at(first, file.series, table.time)
        np.maximum.at(last, file.series, table.time)
        places = {pk: place for place, pk in enumerate(self.series_ids.tolist())}
        for summary in file.summaries:
            place = places[summary.series.pk]
            counts[place] += 1
            first[place] = min(first[place], to_seconds(summary.first))
            last[place] = max(last[place], to_seconds(summary.last))
        order = np.argsort(file.series[file.repeats], kind="stable")
        ends = np.searchsorted(file.series[file.repeats][order], np.arange(size + 1)).tolist()
        used = np.flatnonzero(counts)
        repeats = bulk.details_of(table.take(file.repeats[order])) | {
            "id": self._stored_ids(file.repeated[order])
        }
        spans = (slice(ends[place], ends[place + 1]) for place in used.tolist())
        packed = [
            pack({name: cells[own] for name, cells in repeats.items()} if own.stop > own.start else {})
            for own in spans
        ]
        figures = {"series_id": self.series_ids, "count": counts, "first": first, "last": last}
        columns = {name: column[used].tolist() for name, column in figures.items()}
        return columns | {"repeats": packed}

    def _finish(self, file: FilePlan, source: Import) -> None:
        for summary in file.summaries:
            summary.source = source
        Summary.objects.bulk_create(file.summaries)
        source.state, source.at = Import.State.DONE, timezone.now()
        source.counts, source.rejections = asdict(file.counts), len(file.rejects)
        source.save()
        figures = {
            "sha256": source.sha256,
            gettext_noop("new results"): file.counts.accepted + file.counts.rejected,
            gettext_noop("duplicates"): file.counts.duplicate,
        }
        trail.record(self.actor, gettext_noop("Imported"), source, after=figures)
        self._reject(self._stored_ids(file.rejects), source)

    def _reject(self, ids: list[int], source: Import) -> None:
        for batch in bulk.batches(ids):
            Result.objects.filter(pk__in=batch).update(rejected=True, rejected_by=source)
        action = gettext_noop("Rejected by a later export")
        if len(ids) > SINGLE_EVENTS:
            trail.record(self.actor, action, source, after={gettext_noop("results"): ids})
            return
        for result in Result.objects.filter(pk__in=ids).select_related("series"):
            after = {"rejected": True, "series": result.series}
            trail.record(
                self.actor, action, result, before={"rejected": False}, after=after, reason=source.name
            )

    def _changed_tests(self) -> set[int]:
        changed = {test.pk for test in self.plan.catalog.given_units}
        for file, _source in self.files:
            rows = np.append(file.new, file.repeats[np.isin(file.repeated, file.rejects)])
            places = np.flatnonzero(np.bincount(file.series[rows])).tolist()
            changed |= {self.plan.series[place].test.pk for place in places}
            changed |= {summary.series.test.pk for summary in file.summaries}
        return changed
