"""Everything that one test's estimate rests on.

Files, pages and the yearly job all build a `TestInputs`, and a declaration freezes one.
Stored snapshots must keep opening: give every new field a default.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from enum import IntEnum
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from labuncert.metrology.periods import Period, to_datetime

Scale = Literal["relative", "absolute"]
Pooling = Literal["rms", "weighted"]
PoolingChoice = Literal["auto", "rms", "weighted"]
# Why a series was closed: the first two are ČSKB 9.1's, and mean that patients' results moved too.
Ground = Literal["", "manufacturer", "patients", "control_only"]

# Raised whenever the same inputs would give another figure.
METHOD_VERSION = 3

CSKB = "cskb"
NOT_GIVEN = "–"  # the catalog's name for a system, level or lot that a file did not name

RESULT = np.dtype([("id", "<i8"), ("time", "<i8"), ("value", "<f8"), ("decimals", "i1"), ("state", "u1")])
Results = NDArray[np.void]  # of RESULT, in order of time


def concatenated(parts: Sequence[NDArray[np.void]], kind: np.dtype[np.void] = RESULT) -> NDArray[np.void]:
    """Return a copy of these arrays end to end. As bytes, since numpy would match up the fields of each."""
    return np.frombuffer(bytearray().join(part.view(np.uint8).data for part in parts), kind)


class State(IntEnum):
    """What becomes of a result. Only the first two enter a figure."""

    USED = 0
    KEPT = 1  # a suspect that a person has looked at and kept
    EXCLUDED = 2  # by a person
    REJECTED = 3  # by the source
    CENSORED = 4


@dataclass(frozen=True)
class Rules:
    """The laboratory's choices where ČSKB 2021 leaves one open."""

    k: float = 2.0
    pooling: PoolingChoice = "auto"
    similar_sizes: float = 1.5  # largest n / smallest n
    lot_means_differ: float = 20.0  # per cent of the smallest mean
    dissimilar: float = 2.0  # largest U / smallest U
    suspect_limit: float = 5.0  # robust SDs from the median
    shift_size: float = 1.5  # SDs


@dataclass(frozen=True)
class Summary:
    """A lot's statistics as the laboratory gave them, without the single results."""

    n: int
    mean: float
    sd: float
    first: date
    last: date


@dataclass(frozen=True)
class Break:
    """Results from this time on form a new series."""

    time: int
    reason: str = ""
    by: str = ""
    ground: Ground = ""  # empty for a dismissed shift, and for a break from before grounds were recorded
    evidence: str = ""

    @property
    def patients_moved(self) -> bool:
        return self.ground in ("manufacturer", "patients")

    @property
    def moment(self) -> datetime:
        return to_datetime(self.time)


@dataclass(frozen=True)
class Decision:
    """Why a person excluded or kept some results."""

    excluded: bool
    reason: str
    by: str
    on: date
    result_ids: tuple[int, ...]
    failed_run: bool = False  # whether it answered a question about a failed run


@dataclass(frozen=True)
class Lot:
    """One control lot as one system measured it for one test."""

    series_id: int
    system_id: int
    level_id: int
    lot_id: int
    system: str
    level: str
    lot: str
    count: int = 0  # how many of the test's results are this lot's
    breaks: tuple[Break, ...] = ()
    dismissed_shifts: tuple[Break, ...] = ()
    decisions: tuple[Decision, ...] = ()
    summaries: tuple[Summary, ...] = ()
    calibrator_lots: tuple[str, ...] = ()  # those that its results name


def with_distinct_levels(lots: Sequence[Lot], materials: Mapping[int, str]) -> list[Lot]:
    """Put the material before a level's name where two of a test's materials have a level of that name."""
    uses = Counter(name for _id, name in {(lot.level_id, lot.level) for lot in lots})
    return [
        replace(lot, level=f"{materials[lot.level_id]} {lot.level}".strip()) if uses[lot.level] > 1 else lot
        for lot in lots
    ]


@dataclass(frozen=True)
class Certificate:
    """A calibrator's uncertainty, as its certificate states it."""

    uncertainty: float
    relative: bool
    k: float
    value: float | None = None
    system_id: int | None = None  # None: every system
    valid_from: date | None = None
    valid_to: date | None = None
    calibrator: str = ""
    lot: str = ""
    calibrator_id: int | None = None
    document_sha256: str = ""


@dataclass(frozen=True)
class Target:
    """The largest acceptable expanded uncertainty."""

    U_max: float
    relative: bool
    at: float | None = None  # the concentration at which it converts to the other scale
    basis: str = ""
    source: str = ""
    starts: date | None = None
    # Of biological variation. Older snapshots lack it, and `U_max` already shows a change of it.
    tier: str = field(default="desirable", compare=False)
    U_floor: float | None = None  # in the test's unit; it applies where it is greater than the per cent
    interval: tuple[float, float] | None = None  # a reference interval; `U_max` is then that at its upper end


@dataclass(frozen=True)
class Omission:
    """A level, or with no level a retired system, that stays out of the maximum."""

    system_id: int
    level_id: int | None
    reason: str = ""


@dataclass(frozen=True)
class SystemGroup:
    """The laboratory's record of whether a patient's sample may go to any of these systems."""

    system_ids: tuple[int, ...]
    interchanged: bool


@dataclass(frozen=True)
class AbsentSystem:
    """A system that is not retired, and has results in the year before the period but none in it."""

    system_id: int
    system: str
    count: int  # its results in that year


@dataclass(frozen=True)
class Setup:
    """A test's inputs apart from the results themselves."""

    test: str
    unit: str = ""
    period: Period | None = None  # None: there are no results
    scale: Scale = "relative"
    log10: bool = False
    resolution: float | None = None
    manufacturer_u: float | None = None  # standard, on the test's scale
    reference_U: float | None = None  # expanded, on the test's scale
    range_low: float | None = None
    range_high: float | None = None
    splits: tuple[float, ...] = ()
    method: str = CSKB
    rules: Rules = Rules()
    target: Target | None = None
    lots: tuple[Lot, ...] = ()
    certificates: tuple[Certificate, ...] = ()
    omissions: tuple[Omission, ...] = ()
    extras: dict[str, Any] = field(default_factory=dict)  # JSON that other methods rest on, by extension
    method_version: int = METHOD_VERSION  # older in a snapshot, which is recomputed by the rules of its day
    pool_short_lots: bool = False
    system_groups: tuple[SystemGroup, ...] = ()
    absent_systems: tuple[AbsentSystem, ...] = ()


@dataclass(frozen=True)
class TestInputs:
    setup: Setup
    results: Results  # the period's results, lot after lot as in `setup.lots`

    def by_lot(self) -> list[tuple[Lot, Results]]:
        pairs, start = [], 0
        for lot in self.setup.lots:
            pairs.append((lot, self.results[start : start + lot.count]))
            start += lot.count
        return pairs
