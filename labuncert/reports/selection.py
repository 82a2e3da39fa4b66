"""Which figure stands for each test in a year."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from django.utils import timezone
from django.utils.translation import gettext as _

from labuncert.budgets.calculated.explaining import details_of
from labuncert.budgets.declared import CALCULATED
from labuncert.catalog import provenance
from labuncert.catalog.entries import departments
from labuncert.catalog.models import Test
from labuncert.clinicians import doubts
from labuncert.core import formats
from labuncert.errors import InputError
from labuncert.estimates import snapshots
from labuncert.estimates.computing import batches, compute
from labuncert.estimates.gathering import gather
from labuncert.estimates.models import Declaration
from labuncert.estimates.remedies import justifying
from labuncert.estimates.wording import findings
from labuncert.iqc import arrays
from labuncert.metrology.estimate import TestEstimate
from labuncert.metrology.extents import extents, is_worse
from labuncert.metrology.inputs import TestInputs
from labuncert.metrology.periods import to_date
from labuncert.reports.years import calendar_year, declarations_of, verifications_of
from labuncert.verification import schedule
from labuncert.verification.corrective import actions_of
from labuncert.verification.doubts import Doubt, doubts_in_year, doubts_of, is_meaningless
from labuncert.verification.models import CorrectiveAction, Verification

logger = logging.getLogger(__name__)
FIRST_YEAR = 1901


@dataclass(frozen=True)
class Figure:
    inputs: TestInputs
    estimate: TestEstimate
    declaration: Declaration | None = None

    @property
    def meaningless(self) -> bool:
        """Whether it is a per cent of results that have none, such as those around zero."""
        blocking = {each.code for each in self.estimate.blocking_findings}
        return is_meaningless(self.estimate) or (not self.declaration and "needs_absolute_scale" in blocking)


@dataclass(frozen=True)
class Entry:
    test: Test
    figure: Figure
    last_year: Figure | None
    verification: Verification | None
    verification_due: bool  # by the end of the year, and still
    own_year: Figure | None = None  # beside a declaration: the estimate from the calendar year's results
    doubts: Sequence[Doubt] = ()  # about the declaration: today's, and those that the year gave
    unjustified: Sequence[str] = ()  # codes of the year's open findings that nobody has answered
    corrective_actions: Sequence[CorrectiveAction] = ()
    traceability: Mapping[int, str] = field(default_factory=dict)  # by calibrator id
    matrices: Mapping[int, str] = field(default_factory=dict)  # by level id
    long_unverified: Sequence[str] = ()  # what a clinician is told of that today

    @property
    def own_verification(self) -> Verification | None:
        """The year's verification, unless it is of another declaration than the one shown."""
        found = self.verification
        return found if found and found.declaration == self.figure.declaration else None

    @property
    def later_findings(self) -> list[findings.Group]:
        """What the verification found in EQA rounds and studies that came after the approval."""
        found = self.own_verification
        if found is None:
            return []
        new = doubts.later_findings(self.figure.estimate, found)
        return findings.grouped(replace(found.estimate, findings=tuple(new)), self.test.pk, linked=False)

    @property
    def lapse(self) -> str:
        """Why the declaration no longer applies to a test that is still in use; empty if it does."""
        declaration = self.figure.declaration
        return declaration.lapse if declaration and not self.test.retired_on else ""

    @property
    def anchor(self) -> str:
        return f"test-{self.test.pk}"


@dataclass(frozen=True)
class Absence:
    test: Test
    why: str
    blocked: TestEstimate | None = None  # the year's figure, where it has one that means nothing


def check_scope(year: int, department: str) -> None:
    """Refuse a year that has not begun, or a department that no test has."""
    this_year = timezone.localdate().year
    if not FIRST_YEAR <= year <= this_year:
        message = _("The year must lie between %(first)s and %(last)s.")
        raise InputError(message % {"first": FIRST_YEAR, "last": this_year}, field="year")
    if department and department not in departments():
        message = _("No test belongs to the department “%(name)s”. The departments are: %(known)s.")
        raise InputError(
            message % {"name": department, "known": ", ".join(departments()) or "–"}, field="department"
        )


def _figure(inputs: TestInputs, declared: Figure | None) -> Figure:
    """A year that had no target of its own is judged by the declaration's, which may have been set later."""
    if declared and inputs.setup.target is None and inputs.setup.unit == declared.estimate.unit:
        inputs = replace(inputs, setup=replace(inputs.setup, target=declared.estimate.target))
    return Figure(inputs, compute(inputs))


def _estimates(tests: Sequence[Test], year: int, declared: dict[int, Figure]) -> dict[int, Figure]:
    """One test that cannot be computed is left out, and does not stop the report."""
    try:
        gathered = gather(tests, calendar_year(year)) if tests else {}
        return {pk: _figure(inputs, declared.get(pk)) for pk, inputs in gathered.items()}
    except Exception:
        if len(tests) > 1:
            return {pk: each for test in tests for pk, each in _estimates([test], year, declared).items()}
        logger.exception("The estimate of test %s for %s failed", tests[0].pk, year)
        return {}


def _figures(tests: Sequence[Test], year: int, declarations: dict[int, int]) -> dict[int, Figure]:
    chosen = Declaration.objects.filter(pk__in=[declarations[t.pk] for t in tests if t.pk in declarations])
    declared = {
        each.test_id: Figure(snapshots.frozen_inputs(each.snapshot), each.estimate, each)
        for each in chosen.select_related("test", "snapshot")
    }
    others = [test for test in tests if test.pk not in declared and not test.no_estimate_reason]
    return declared | _estimates(others, year, {})


def _own_years(tests: Sequence[Test], year: int, figures: dict[int, Figure]) -> dict[int, Figure]:
    """The calendar year's estimates of the declared tests that have results of their own."""
    declared = {pk: each for pk, each in figures.items() if each.declaration and each.estimate.period}
    return _estimates([test for test in tests if test.pk in declared], year, declared)


def _with_side_figures(figure: Figure) -> Figure:
    """A declaration by method version 2 lacks U's interval and U restored, which its frozen inputs still give."""
    if figure.inputs.setup.method_version >= 3 or not figure.estimate.levels:
        return figure
    again = {(each.lower, each.upper, each.U): each for each in compute(figure.inputs).parts}
    parts = []
    for part in figure.estimate.parts:
        same = again.get((part.lower, part.upper, part.U), part)
        parts.append(replace(part, dof=same.dof, U_fixed=same.U_fixed, U_restored=same.U_restored))
    return replace(figure, estimate=replace(figure.estimate, parts=tuple(parts)))


def _is_newer(own_year: Figure, declared: Figure) -> bool:
    """Whether the year has results from after the declaration's period. Older ones were known when it was made."""
    period = declared.estimate.period
    return period is not None and any(each.last > period.last for each in own_year.estimate.series)


def _newer_estimates(
    figures: dict[int, Figure], own_years: dict[int, Figure], year: int
) -> dict[int, TestEstimate]:
    """The year's estimates that can put these declarations in doubt, and those that calculated ones rest on."""
    newer = {pk: each.estimate for pk, each in own_years.items() if _is_newer(each, figures[pk])}
    calculated = [
        each for each in figures.values() if each.declaration and each.estimate.method == CALCULATED
    ]
    used = [
        one.declaration_id for each in calculated for one in details_of(each.estimate).basis.declared.values()
    ]
    if inputs := list(Declaration.objects.filter(pk__in=used).select_related("test")):
        tests = list({each.test for each in inputs})
        declared = _figures(tests, year, {each.test_id: each.pk for each in inputs})
        newer = _newer_estimates(declared, _own_years(tests, year, declared), year) | newer
    return newer


def _doubts(figures: dict[int, Figure], own_years: dict[int, Figure], year: int) -> dict[int, list[Doubt]]:
    """By test id. Today's doubts count too, since the report and its sheet for clinicians are read today."""
    declarations = [each.declaration for each in figures.values() if each.declaration]
    today = doubts_of(declarations)
    then = doubts_in_year(declarations, _newer_estimates(figures, own_years, year), calendar_year(year).last)
    found = {}
    for each in declarations:
        now = today.get(each.pk, [])
        known = {doubt.code for doubt in now}
        found[each.test_id] = now + [doubt for doubt in then.get(each.pk, []) if doubt.code not in known]
    return found


def _unjustified(figures: dict[int, Figure], own_years: dict[int, Figure]) -> dict[int, list[str]]:
    """By test id. Beside a declaration, only what has come up or grown worse since then is counted."""
    found = {pk: extents(each.estimate) for pk, each in figures.items() if not each.declaration}
    for pk, own_year in own_years.items():
        if _is_newer(own_year, figures[pk]):
            then = extents(figures[pk].estimate)
            found[pk] = {
                code: now
                for code, now in extents(own_year.estimate).items()
                if code not in then or now.blocking or is_worse(code, now, then[code])
            }
    return justifying.unjustified_of_extents(found)


def _can_be_shown(figure: Figure) -> bool:
    """A declaration that means nothing is still shown, as one in doubt."""
    return figure.estimate.U is not None and (figure.declaration is not None or not figure.meaningless)


def _tells_of_its_year(figure: Figure) -> bool:
    """A calculated test has no period: unless it was declared, it rests on today's declarations."""
    return _can_be_shown(figure) and bool(figure.declaration or figure.estimate.period)


def _why_absent(test: Test, figure: Figure | None, year: int) -> str:
    if test.no_estimate_reason:
        return test.no_estimate_reason
    if figure is None:
        return _("The estimate could not be computed. The server's log has the details.")
    found = figure.estimate.blocking_findings or figure.estimate.open_findings
    causes = ", ".join(findings.titles(finding.code for finding in found))
    if causes:
        return _("There is no figure for this year. Findings: %(findings)s.") % {"findings": causes}
    if figure.estimate.levels:
        return _("Every level is omitted, or measured on a retired system.")
    why = _("There are no control results from %(year)s.") % {"year": year}
    if newest := arrays.newest_times([test.pk]).get(test.pk):
        why += " " + _("The newest are from %(day)s.") % {"day": formats.day(to_date(newest))}
    return why


def entries(tests: Sequence[Test], year: int) -> Iterator[Entry | Absence]:
    """Yield each test's figures, or why it has none. Only a few tests' results are in memory at a time."""
    until = min(calendar_year(year).last, timezone.localdate())
    declared, declared_before = declarations_of(year), declarations_of(year - 1)
    matrices = provenance.control_matrices()
    for batch in batches(tests):
        figures, earlier = _figures(batch, year, declared), _figures(batch, year - 1, declared_before)
        own_years, verified = _own_years(batch, year, figures), verifications_of(batch, year)
        in_doubt, unjustified = _doubts(figures, own_years, year), _unjustified(figures, own_years)
        due = {pk for pk, day in schedule.due_dates(batch).items() if day <= until}
        unverified = doubts.long_unverified_among([test.pk for test in batch])
        actions, traced = actions_of(figures, calendar_year(year).first), provenance.traceability(figures)
        for test in batch:
            figure, before = figures.get(test.pk), earlier.get(test.pk)
            if figure is None or not _can_be_shown(figure):
                blocked = figure.estimate if figure and figure.estimate.blocking_findings else None
                yield Absence(test, _why_absent(test, figure, year), blocked)
                continue
            yield Entry(
                test=test,
                figure=_with_side_figures(figure),
                last_year=before if before and _tells_of_its_year(before) else None,
                verification=verified.get(test.pk),
                verification_due=test.pk in due,
                own_year=own_years.get(test.pk),
                doubts=in_doubt.get(test.pk, ()),
                unjustified=unjustified.get(test.pk, ()),
                corrective_actions=actions.get(test.pk, ()),
                traceability={calibrator: text for (pk, calibrator), text in traced.items() if pk == test.pk},
                matrices=matrices,
                long_unverified=unverified.get(test.pk, ()),
            )
