"""What the imports of certificates, targets and EQA rounds share."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, Self, TypeVar

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from labuncert.catalog.aliases import alias_lookups as alias_lookups
from labuncert.catalog.models import Entry, MeasuringSystem, Test
from labuncert.errors import InputError
from labuncert.readers.questions import listing, quoted
from labuncert.readers.records import Record

Loaded = TypeVar("Loaded", bound=Entry)
Named = TypeVar("Named", Test, MeasuringSystem)
_MOST_REASONS = 20


@dataclass(frozen=True)
class Line(Generic[Loaded]):
    row: int
    record: Loaded
    new: bool  # otherwise the same was already stored


class Unusable(InputError):
    """A row that cannot be stored, and the count that it ends in. Any other refusal of a row is `unreadable`."""

    def __init__(self, message: str, counted_as: str) -> None:
        super().__init__(message)
        self.counted_as = counted_as


class LeftRow(NamedTuple):
    row: int
    counted_as: str  # no_value, unknown_test or unreadable
    reason: str


@dataclass
class Match:
    """What one name of the file stands for."""

    kind: str  # test or system
    key: str  # of its answer
    name: str
    detail: str  # a test's unit in the file; for an analyser, the systems that run its tests
    rows: int
    entry: str = ""  # empty if its rows are left out
    entry_unit: str = ""
    created: bool = False
    proposal: str = ""
    factor: float | None = None
    factor_key: str = ""  # of its answer, where the units are no power of ten apart
    factor_proposed: bool = False

    @property
    def is_declined(self) -> bool:
        return self.proposal not in ("", self.entry)


@dataclass
class Outcome(Generic[Loaded]):
    """Every row of the file is either a line or counted as `skipped`, and then named in a warning."""

    lines: list[Line[Loaded]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: int = 0
    skips_unusable: bool = False  # otherwise such a row refuses the file
    left: list[LeftRow] = field(default_factory=list)
    matches: list[Match] = field(default_factory=list)
    choices: dict[str, list[tuple[str, str]]] = field(
        default_factory=dict
    )  # names and units to match, by kind

    @property
    def added(self) -> int:
        return sum(line.new for line in self.lines)

    @property
    def repeated(self) -> int:
        return len(self.lines) - self.added

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    @contextmanager
    def row(self, row: int) -> Iterator[None]:
        """Name the row in any refusal of the block, or count it as left out.

        The block must store nothing if it raises.
        """
        with in_row(row):
            try:
                yield
            except InputError as error:
                if not self.skips_unusable:
                    raise
                self.skipped += 1
                counted_as = error.counted_as if isinstance(error, Unusable) else "unreadable"
                self.left.append(LeftRow(row, counted_as, str(error)))

    def finish(self) -> Self:
        """Warn of the rows that were left out, reason by reason. A file of nothing but faults is refused."""
        rows = defaultdict(list)
        for left in sorted(self.left):
            rows[left.reason].append(left.row)
        faults_only = all(left.counted_as == "unreadable" for left in self.left)
        if rows and faults_only and not self.lines and not any(match.factor_key for match in self.matches):
            reason, (first, *_others) = next(iter(rows.items()))
            with in_row(first):
                raise InputError(reason)
        warnings = [_left_out(numbers, reason) for reason, numbers in rows.items()]
        if len(warnings) > _MOST_REASONS:
            rest = sorted(row for numbers in list(rows.values())[_MOST_REASONS:] for row in numbers)
            warnings[_MOST_REASONS:] = [_left_out(rest, _("There are further faults of such kinds."))]
        self.warnings[:0] = warnings
        return self

    def about_matches(self) -> list[str]:
        """Return what the screen of matches shows, for those who do not see it."""
        tests = [match for match in self.matches if match.kind == "test"]
        texts = {
            _("Tests with no match in the catalog: %(names)s."): [
                each.name for each in tests if not each.entry
            ],
            _("Added to the catalog: %(names)s."): [each.entry for each in self.matches if each.created],
            _("Matched as proposed: %(names)s."): [
                f"{each.name} → {each.entry}" for each in self.matches if each.proposal == each.entry != ""
            ],
            _("Converted to the test's unit: %(names)s."): [
                f"{each.name}: {each.detail} × {each.factor:g} = {each.entry_unit}"
                for each in tests
                if each.factor not in (None, 1)
            ],
        }
        return [
            text % {"names": quoted(list(dict.fromkeys(names)), 40)} for text, names in texts.items() if names
        ]

    def accepted_proposals(self) -> dict[str, str]:
        """Return them as answers, so that they hold from then on."""
        answers = {each.key: f"={each.entry}" for each in self.matches if each.proposal == each.entry != ""}
        return answers | {each.factor_key: repr(each.factor) for each in self.matches if each.factor_proposed}


def _left_out(rows: list[int], reason: str) -> str:
    if len(rows) == 1:
        return _("Row %(row)d is left out: %(reason)s") % {"row": rows[0], "reason": reason}
    text = _("Rows left out: %(count)d (%(rows)s). %(reason)s")
    return text % {"count": len(rows), "rows": listing(rows, 5), "reason": reason}


def refuse_problem(record: Record, but: Collection[str] = ()) -> None:
    """Raise `InputError` for the first cell that cannot be read, unless its role is among those in `but`."""
    for role, problem in record.problems.items():
        if role not in but:
            text = _("Column “%(column)s”: %(reason)s.") if role else "%(reason)s."
            raise InputError(text % {"column": record.headers.get(role), "reason": problem})


def find(name: str, known: list[Named]) -> Named | None:
    """Return the entry with this alias or name, allowing another case where only one fits."""
    meant = {lookup(type(known[0]), name) for lookup in alias_lookups} if known else set()
    if aliased := [each for each in known if each.pk in meant]:
        return aliased[0]
    alike = [each for each in known if each.name.casefold() == name.casefold()]
    fitting = [each for each in alike if each.name == name] or alike
    if len(fitting) > 1:
        raise InputError(
            _("“%(name)s” could be any of: %(names)s")
            % {"name": name, "names": ", ".join(each.name for each in fitting)}
        )
    return fitting[0] if fitting else None


def in_language(pair: tuple[str, str]) -> str:
    """Return the active language's half of a file's English and Czech text.

    Both are read in either language, so they are no messages.
    """
    return pair[get_language() == "cs"]


def origin(file_name: str, row: int) -> str:
    """Return the reason that the audit trail gives for an imported record."""
    return _("Row %(row)d of %(file)s") % {"row": row, "file": file_name} if file_name else ""


@contextmanager
def in_row(row: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = _("Row %(row)d: %(reason)s") % {"row": row, "reason": error}
        raise InputError(message, field="file") from None
