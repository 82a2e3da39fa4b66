"""The short sheet for clinicians and the laboratory handbook."""

import csv
import io
from dataclasses import replace

from django.utils.translation import gettext as _

from labuncert.budgets.calculated.explaining import details_of
from labuncert.budgets.declared import CALCULATED
from labuncert.budgets.doubts import input_doubts
from labuncert.clinicians import doubts
from labuncert.core import formats
from labuncert.estimates.wording.methods import method_name
from labuncert.estimates.wording.numbers import factor, range_of, unit_of
from labuncert.metrology.estimate import Part
from labuncert.metrology.inputs import CSKB
from labuncert.reports.chapters import judging
from labuncert.reports.chapters.single_test import asymmetry, uncovered
from labuncert.reports.legible import spelled_out
from labuncert.reports.selection import Entry
from labuncert.reports.structure import Cell, Chapter, Column, Document, HandbookLine, Paragraph, Row, Table
from labuncert.spreadsheets import as_text


def _of_today(entry: Entry) -> list[str]:
    """Return what has become of the figure, since the sheet is read today whatever its year."""
    declaration, estimate = entry.figure.declaration, entry.figure.estimate
    if declaration is None:
        calculated = estimate.method == CALCULATED
        return input_doubts(details_of(estimate).basis.declared.values()) if calculated else []
    if newer := entry.test.declarations.filter(number__gt=declaration.number).first():
        words = _("A newer figure was declared on %(day)s; use that one.")
        return [words % {"day": formats.day(newer.approved_at)}]
    return list(entry.long_unverified)


def _warnings(entry: Entry, part: Part) -> list[str]:
    estimate = entry.figure.estimate
    inside = part.lower if part.lower is not None else -float("inf")
    warnings = [asymmetry(part, estimate), *uncovered(entry, inside)]
    if estimate.method != CSKB:
        warnings.append(f"{_('Method')}: {method_name(estimate.method)}.")
    if judging.worst(entry, part).part.verdict == "over_target":
        warnings.append(_("The uncertainty is larger than the laboratory's target."))
    grounds = [*doubts.doubts(estimate, entry.own_verification), *(each.code for each in entry.doubts)]
    grounds += doubts.current_grounds(entry.test.pk)
    warnings += [*doubts.warning(grounds), *doubts.in_doubt(entry.doubts)]
    warnings += doubts.of_method(estimate) + _of_today(entry)
    return [warning for warning in warnings if warning]


def lines_of(entry: Entry) -> list[HandbookLine]:
    """Return a line for each part of a test's range. A figure that means nothing is withheld."""
    # Spelled out, a mark in the unit would run into the figure beside it.
    estimate = replace(
        entry.figure.estimate, unit=formats.without_direction_marks(entry.figure.estimate.unit)
    )
    return [
        HandbookLine(
            test=entry.test.name,
            specimen=entry.test.specimen,
            range=range_of(part, estimate),
            U=formats.MISSING if entry.figure.meaningless else formats.significant(part.U, 2),
            U_unit=unit_of(estimate),
            k=factor(estimate),
            approved=entry.figure.declaration is not None,
            warnings=_warnings(entry, part),
        )
        for part in estimate.parts
    ]


def _status(line: HandbookLine) -> str:
    return _("Approved") if line.approved else _("Not approved")


def chapter(lines: list[HandbookLine]) -> Chapter:
    """Return the sheet's table, with how to read it."""
    reading = _(
        "The true value lies within the result ± U with a probability of about 95 per cent, unless a note says "
        "otherwise. U in per cent is a share of the result. It covers the measurement itself, and neither "
        "sampling nor the patient's biological variation."
    )
    columns = [
        Column(_("Test"), 38),
        Column(_("Specimen"), 19),
        Column(_("Range"), 35),
        Column(_("Expanded U"), 24, numeric=True),
        Column("k", 10, numeric=True),
        Column(_("Warnings"), 62),
    ]
    rows = []
    for line in lines:
        warnings = " ".join(line.warnings)
        cells = [
            Cell(line.test, strong=True),
            Cell(line.specimen),
            Cell(line.range),
            Cell(formats.with_unit(line.U, line.U_unit), strong=line.approved),
            Cell(line.k),
            Cell(warnings) if line.approved else Cell(_status(line), warnings, "warning"),
        ]
        rows.append(Row(cells))
    origin = _(
        "U is estimated from control results and the calibrator as ČSKB 2021 recommends, and is the largest over "
        "analysers and control levels. By the software's own rules it is never finer than the display allows, and is "
        "in doubt when newer results exceed it by more than the laboratory's limit, when an analyser is retired or "
        "added, or while a significant change is not verified."
    )
    return Chapter("", "handbook", [Paragraph(reading), Table(columns, rows), Paragraph(origin, small=True)])


def as_csv(lines: list[HandbookLine], document: Document) -> bytes:
    """Return the sheet as CSV. Every row names its document, since there is no page to carry the marks."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if document.language == "cs" else ",")
    head = [_("Test"), _("Specimen"), _("Range"), _("Expanded U"), _("Unit of U"), "k"]
    writer.writerow([*head, _("Status"), _("Warnings"), _("Document")])
    source = " · ".join([document.foot, *document.marks])
    for line in lines:
        texts = [line.test, line.specimen, line.range, line.U, line.U_unit, line.k]
        texts += [_status(line), " ".join(line.warnings), source]
        writer.writerow([as_text(spelled_out(each)) for each in texts])
    return text.getvalue().encode("utf-8-sig")
