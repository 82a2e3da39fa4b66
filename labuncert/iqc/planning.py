"""What an import would do: which results are new, which repeat stored ones, and what the catalog lacks."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from labuncert.iqc import arrays
from labuncert.iqc.cautions import warnings_about
from labuncert.iqc.models import Series, Summary
from labuncert.iqc.names import Catalog, Name
from labuncert.iqc.summaries import StoredSummaries
from labuncert.metrology.inputs import concatenated
from labuncert.readers.duplicates import Identity, match_earlier
from labuncert.readers.formats.messages import require_controls
from labuncert.readers.questions import in_file
from labuncert.readers.reading import Reading
from labuncert.readers.table import RowCounts
from labuncert.readers.units.settling import open_conflicts, require_another_test, settled

Index = NDArray[np.intp]


@dataclass
class FilePlan:
    """Rows are indexes into the reading's table. A result that is not stored yet has the id -1, -2, …"""

    reading: Reading
    series: Index  # for each row, an index into the plan's series
    new: Index  # in the order of their ids
    repeats: Index
    repeated: NDArray[np.int64]  # the id of the result that each repeats
    rejects: NDArray[np.int64]  # ids of results that had not been rejected before
    summaries: list[Summary] = field(default_factory=list)
    repeated_summaries: list[int] = field(default_factory=list)  # rows of the file
    warnings: list[str] = field(default_factory=list)
    counts: RowCounts = field(default_factory=RowCounts)


class Plan:
    """Reads the database and writes nothing. Raises `InputError` for what cannot be imported."""

    def __init__(self, readings: Sequence[Reading], chosen: Mapping[Name, int] | None = None) -> None:
        self.catalog = Catalog((key for each in readings for key in each.table.keys), chosen or {})
        readings = settled(readings, self.catalog.test_and_unit)
        self.series: list[Series] = []
        self.files: list[FilePlan] = []
        self._places: dict[int, int] = {}
        self._new_results = 0
        self._rejected_since = 0
        places = [self._place_keys(reading) for reading in readings]
        self._load_known(readings)
        summaries = StoredSummaries()
        for reading, of_keys in zip(readings, places, strict=True):
            file = self._match(reading, of_keys)
            with in_file(reading.name):
                for given in reading.table.summaries:
                    summary, repeated = summaries.add(self.catalog.series(given.key), given)
                    file.summaries.append(summary)
                    file.repeated_summaries += [given.row] * repeated
            file.counts = _counts(file)
            file.warnings = warnings_about(reading, self.catalog)
            self.files.append(file)

    @property
    def rows(self) -> RowCounts:
        """The row counts of all the files. A new result that a later one of them rejects counts as rejected."""
        total = RowCounts(*map(sum, zip(*(astuple(file.counts) for file in self.files), strict=True)))
        moved = self._rejected_since
        return replace(total, accepted=total.accepted - moved, rejected=total.rejected + moved)

    def require_progress(self) -> None:
        """Refuse files with no control. Ask about units, unless another test or file can do without the answer."""
        readings = [file.reading for file in self.files]
        require_controls(readings)
        if all(map(open_conflicts, readings)):
            require_another_test(readings)

    def _place_keys(self, reading: Reading) -> Index:
        places = []
        with in_file(reading.name):
            for key in reading.table.keys:
                series = self.catalog.series(key)
                places.append(self._places.setdefault(id(series), len(self.series)))
                if places[-1] == len(self.series):
                    self.series.append(series)
        return np.array(places, np.intp)

    def _load_known(self, readings: Sequence[Reading]) -> None:
        """The stored results that the files could repeat, with each series' place instead of its id."""
        stored = {series.pk: place for place, series in enumerate(self.series) if series.pk}
        times = [reading.table.time for reading in readings if len(reading.table)]
        self._known = np.empty(0, arrays.STORED)
        if times:
            start, last = min(int(t.min()) for t in times), max(int(t.max()) for t in times)
            self._known = arrays.stored_between(stored, start, last + 1)
            ids, inverse = np.unique(self._known["series"], return_inverse=True)
            self._known["series"] = np.array([stored[pk] for pk in ids.tolist()], np.int64)[inverse]

    def _match(self, reading: Reading, of_keys: Index) -> FilePlan:
        table = reading.table
        nothing = np.empty(0, np.intp)
        file = FilePlan(reading, of_keys[table.key], nothing, nothing, nothing, nothing)
        # In the order of the database's index, which makes both storing and reading quick.
        order = np.lexsort((table.time, file.series))
        spelling = _spellings(of_keys)[table.key[order]]
        for each in range(spelling.max(initial=-1) + 1):
            self._match_rows(file, order[spelling == each])
        return file

    def _match_rows(self, file: FilePlan, rows: Index) -> None:
        if not len(rows):
            return
        table, known = file.reading.table, self._known
        given = Identity(file.series[rows].astype(np.int64), table.time[rows], table.value[rows])
        matches = match_earlier(given, Identity(*(known[name] for name in Identity._fields)))
        repeats, earlier, new = rows[matches >= 0], matches[matches >= 0], rows[matches < 0]
        rejects = earlier[table.rejected[repeats] & ~known["rejected"][earlier]]
        known["rejected"][rejects] = True
        self._rejected_since += int(((known["id"][rejects] < 0) & ~np.isnan(known["value"][rejects])).sum())
        file.new, file.repeats = np.append(file.new, new), np.append(file.repeats, repeats)
        file.repeated = np.append(file.repeated, known["id"][earlier])
        file.rejects = np.append(file.rejects, known["id"][rejects])

        added = np.zeros(len(new), arrays.STORED)
        added["series"], added["id"] = file.series[new], -1 - self._new_results - np.arange(len(new))
        for name in ("time", "value", "rejected"):
            added[name] = getattr(table, name)[new]
        self._new_results += len(new)
        self._known = concatenated([known, added], arrays.STORED)


def _spellings(of_keys: Index) -> Index:
    """0 for each series' first key, 1 for its second. Spellings are matched in turn, as files are."""
    seen: Counter[int] = Counter()
    ranks = []
    for place in of_keys.tolist():
        ranks.append(seen[place])
        seen[place] += 1
    return np.array(ranks, np.intp)


def _counts(file: FilePlan) -> RowCounts:
    table, counts = file.reading.table, file.reading.counts
    measured = file.repeats[~np.isnan(table.value[file.repeats])]
    rejected = int(table.rejected[measured].sum())
    repeats = len(measured) + len(file.repeated_summaries)
    return replace(
        counts,
        accepted=counts.accepted - repeats + rejected,
        rejected=counts.rejected - rejected,
        duplicate=counts.duplicate + repeats,
    )
