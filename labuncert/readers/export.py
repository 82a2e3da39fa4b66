"""Reading a laboratory's export of control results, and previewing how it would be read."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from labuncert import parallel
from labuncert.errors import InputError
from labuncert.i18n import gettext as _
from labuncert.i18n import gettext_noop
from labuncert.readers import samples
from labuncert.readers.checks.hidden import check_hidden
from labuncert.readers.checks.scatter import scatter_question
from labuncert.readers.checks.unread import unread_warnings
from labuncert.readers.columns import Layout
from labuncert.readers.controls.keeping import control_rows, names_people
from labuncert.readers.controls.people import header_kind
from labuncert.readers.formats import messages
from labuncert.readers.formats.archive import unpacked
from labuncert.readers.layout import find_layout
from labuncert.readers.layouts import across
from labuncert.readers.layouts.as_above import with_blanks_filled
from labuncert.readers.options import ReadOptions
from labuncert.readers.questions import Choice, Question, in_file, listing, placed, quote, quoted
from labuncert.readers.reading import Reading, Reason, SkippedRows
from labuncert.readers.results import read_results
from labuncert.readers.roles import RESULT_ROLES, SUMMARY_ROLES
from labuncert.readers.rows import Findings, role_texts
from labuncert.readers.source import Sheet, load, open_sheet
from labuncert.readers.summaries import read_summaries
from labuncert.readers.table import ResultTable
from labuncert.readers.units.settling import require_another_test, settled, unit_warnings
from labuncert.readers.words import plain

_PREVIEW_ROWS = 12
_NOT_GIVEN = {
    "system": gettext_noop("No system is given for %(tests)s; one system is assumed."),
    "level": gettext_noop("No level is given for %(tests)s; one level is assumed."),
    "lot": gettext_noop("No control lot is given for %(tests)s; one lot is assumed."),
}


@dataclass(frozen=True)
class Preview:
    """What was understood. `reading` is None while there are `questions` or an `error`."""

    name: str
    options: ReadOptions  # with the guesses filled in
    sheets: tuple[str, ...] = ()
    headers: tuple[str, ...] = ()  # empty texts where the file has no header
    roles: tuple[str, ...] = ()  # by column: a role, test_column, level_column, patient, or empty
    rows: tuple[tuple[int, tuple[str, ...]], ...] = ()  # row number and cells, patients' blanked
    layout: str = ""  # long, wide, sysmex or summary
    signature: str = ""
    questions: tuple[Question, ...] = ()
    error: InputError | None = None
    status_words: dict[str, int] = field(default_factory=dict)
    comments: dict[str, int] = field(default_factory=dict)  # the commonest
    has_patient_data: bool = False
    reading: Reading | None = None
    private: bool = False  # only the control rows may be kept


def read_export(
    source: Path | bytes, name: str, options: ReadOptions | None = None, *, for_storing: bool = True
) -> Reading:
    """Read one export. Raises `InputError`, or its subclass `Question` where an option would settle the matter.

    A reading `for_storing` quotes no cell of a file that has patients' data. Any other lacks the marks and
    reagent lots of a named format, which no figure needs.
    """
    return read_exports([(name, source)], options, for_storing=for_storing, unpack=False)[0]


def read_exports(
    files: Iterable[tuple[str, Path | bytes]],
    options: ReadOptions | None = None,
    *,
    for_storing: bool = True,
    unpack: bool = True,
) -> list[Reading]:
    """Read named files and the files in ZIPs, with one unit for each test in all of them."""
    named = list(unpacked(files) if unpack else files)

    def read(file: tuple[str, Path | bytes]) -> Reading:
        return read_unsettled(file[1], file[0], options, for_storing=for_storing)

    readings = settled(parallel.mapped(read, named, large=_are_large([file for _name, file in named])))
    messages.require_controls(readings)
    require_another_test(readings)
    return [replace(reading, warnings=(*reading.warnings, *unit_warnings(reading))) for reading in readings]


def _are_large(files: Sequence[Path | bytes]) -> bool:
    """A pipe does not count, since it could not be read again should a second process fail."""
    if not all(isinstance(file, bytes) or os.path.isfile(file) for file in files):  # noqa: PTH113, which never raises
        return False
    sizes = (len(file) if isinstance(file, bytes) else file.stat().st_size for file in files)
    return sum(sizes) >= parallel.MANY_BYTES


def read_unsettled(
    source: Path | bytes, name: str, options: ReadOptions | None = None, *, for_storing: bool = True
) -> Reading:
    """Read one file, in which a test may still have conflicting units: `settled` must follow."""
    with in_file(name):
        data, options = load(source), options or ReadOptions()
        if opened := messages.open_messages(data, options.encoding):
            return _read_messages(opened, name, options)
        sheet = open_sheet(data, options, RESULT_ROLES, SUMMARY_ROLES)
        layout = find_layout(sheet)
        sheet = with_blanks_filled(sheet, layout)
        found = replace(_findings(sheet, layout), for_storing=for_storing)
        reading = _read(sheet, layout, name, found)
        if for_storing and (reading.private or len(sheet.names) > 1):
            names = found.samples.names if found.samples else None
            return replace(reading, control_rows=control_rows(sheet, layout, reading.table, names))
        return reading


def preview(source: Path | bytes, name: str, options: ReadOptions | None = None) -> Preview:
    """Return what is understood of a file.

    It never raises for the file's sake: what is wrong comes back in `questions` or `error`.
    """
    shown = Preview(name, options or ReadOptions())
    found = Findings(shown.options)
    try:
        data = load(source)
        if opened := messages.open_messages(data, shown.options.encoding):
            return _preview_messages(opened, shown)
        sheet = open_sheet(data, shown.options, RESULT_ROLES, SUMMARY_ROLES)
        shown = replace(shown, sheets=sheet.names, headers=sheet.headers, signature=sheet.signature)
        found.options = sheet.options
        layout = find_layout(sheet)
        sheet = with_blanks_filled(sheet, layout)
        found = _findings(sheet, layout)
        shown = replace(shown, layout=layout.kind, roles=_roles(sheet, layout))
        try:
            shown = replace(shown, reading=_read(sheet, layout, name, found))
        finally:
            shown = replace(shown, rows=_rows(sheet, layout, found))
    except Question as question:
        found.questions = found.questions or [question]
        if question.option == "sheet":
            shown = replace(shown, sheets=tuple(choice.value for choice in question.choices))
    except InputError as error:
        shown = replace(shown, error=error)
    return replace(
        shown,
        options=found.options,
        questions=tuple(found.questions),
        status_words=dict(islice(found.status_words.items(), 50)),
        comments=dict(islice(found.comments.items(), 30)),
        has_patient_data=found.has_patient_data,
        private=found.private,
    )


def _read_messages(opened: messages.Messages, name: str, options: ReadOptions) -> Reading:
    reading = messages.read_messages(opened, name, options)
    return replace(reading, warnings=(*reading.warnings, *_about_results(reading.table, reading.skipped)))


def _preview_messages(opened: messages.Messages, shown: Preview) -> Preview:
    shown = replace(shown, layout=opened.format.key, signature=opened.signature, private=opened.has_others)
    try:
        reading = _read_messages(opened, shown.name, shown.options)
    except Question as question:
        return replace(shown, questions=(question,))
    controls = (each for each in opened.contents.observations if each.reason == Reason.TAKEN)
    return replace(
        shown,
        options=reading.options,
        rows=tuple((each.record + 1, messages.cells_of(each)) for each in islice(controls, _PREVIEW_ROWS)),
        comments=dict(islice(reading.table.comment.tally().items(), 30)),
        has_patient_data=reading.has_patient_data,
        private=reading.private,
        reading=reading,
    )


def _findings(sheet: Sheet, layout: Layout) -> Findings:
    columns = {**sheet.options.columns, **{role: sheet.name_of(c) for role, c in layout.roles.items()}}
    options = replace(sheet.options, columns=columns)
    return Findings(options, list(layout.questions), [*sheet.warnings, *layout.warnings])


def _read(sheet: Sheet, layout: Layout, name: str, found: Findings) -> Reading:
    if found.questions:
        raise found.questions[0]
    table, skipped = (read_summaries if layout.kind == "summary" else read_results)(sheet, layout, found)
    notes = (table.comment, table.reagent_lot, table.calibrator_lot)
    found.ask(sheet.decoding.doubt(chain(*table.keys, *(each.labels for each in notes))))
    unreadable = skipped.counted_as("unreadable")
    if len(unreadable):
        text = _("Results that cannot be read: %(count)d. %(rows)s.")
        text %= {"count": len(unreadable), "rows": _describe(sheet, layout, unreadable)}
        if sheet.options.skip_unreadable:
            found.warnings.append(text)
        else:
            found.ask(Question("skip_unreadable", text, [Choice("true", _("Go on without these rows"))]))
    check_hidden(sheet, table, found)
    if not found.questions:  # any other answer may change the series
        found.ask(scatter_question(sheet, layout, table))
    if found.questions:
        raise found.questions[0]
    if not len(table) and not table.summaries:
        raise InputError(_why_empty(sheet, layout, skipped), field="file")
    found.warnings += _warnings(sheet, layout, table, skipped)
    measured = ~np.isnan(table.value)
    rejected = int(np.count_nonzero(measured & table.rejected))
    counts = skipped.counts(int(np.count_nonzero(measured)) - rejected + len(table.summaries), rejected)
    found.private |= bool(len(unreadable) or layout.private or sheet.options.accepted_scatter)
    found.private = found.private or (found.for_storing and names_people(sheet, layout, found.margins))
    return Reading(
        name,
        table,
        counts,
        warnings=tuple(found.warnings),
        skipped=skipped,
        has_patient_data=found.has_patient_data,
        options=found.options,
        signature=sheet.signature,
        layout=layout.kind,
        private=found.private,
    )


def _describe(sheet: Sheet, layout: Layout, skipped: SkippedRows) -> str:
    roles = {"bad_date": ("date", "time", "period"), "no_test": ("test",), "not_a_number": ("value",)}
    lines = []
    for row in islice(skipped, 10):
        columns = [sheet.title(layout.roles[r]) for r in roles.get(row.reason, ()) if r in layout.roles]
        text = placed(row.label, row.row, " + ".join(columns))
        lines.append(f"{text} ({quote(row.text)})" if row.text else text)
    return listing(list(dict.fromkeys(lines)), total=len(skipped) - len(lines) + len(set(lines)), joint=". ")


def _why_empty(sheet: Sheet, layout: Layout, skipped: SkippedRows) -> str:
    if not len(skipped):
        return _("The file has a header but no results.")
    text = _("The file has no control result that can be used. %(rows)s.")
    text %= {"rows": _describe(sheet, layout, skipped)}
    filled = [column for column in layout.patient_columns if sheet.sample(column)]
    if filled and len(skipped.only(Reason.PATIENT)):
        more = _("“%(column)s” was taken for patients' data.")
        return f"{text} {more % {'column': sheet.title(filled[0])}}"
    return text


def _warnings(sheet: Sheet, layout: Layout, table: ResultTable, skipped: SkippedRows) -> list[str]:
    warnings = unread_warnings(sheet, layout, table)
    unsure = [
        c for c in layout.patient_columns if header_kind(sheet.headers[c]) != "patient" and sheet.sample(c)
    ]
    if unsure and len(skipped.only(Reason.PATIENT)):
        warnings.append(_("“%(column)s” was taken for patients' data.") % {"column": sheet.title(unsure[0])})
    warnings += _about_results(table, skipped)
    if len(wordy := skipped.only(Reason.NOT_A_NUMBER)):
        text = _("Results that are not numbers were left out: %(count)d. %(rows)s.")
        warnings.append(text % {"count": len(wordy), "rows": _describe(sheet, layout, wordy)})
    return warnings


def _about_results(table: ResultTable, skipped: SkippedRows) -> list[str]:
    """The warnings that hold for every kind of file."""
    warnings = []
    for role, message in _NOT_GIVEN.items():
        if tests := list(dict.fromkeys(key.test for key in table.keys if not getattr(key, role))):
            warnings.append(_(message) % {"tests": listing(tests, 5)})
    for names in _look_alikes(table):
        text = _("%(names)s differ only in spelling, but were kept apart. Merge them if they are one.")
        warnings.append(text % {"names": quoted(names)})
    if lots := sorted({key.lot for key in table.keys if re.fullmatch(r"\d[.,]\d+E\+\d\d", key.lot)}):
        text = _(
            "A spreadsheet seems to have rounded the lot numbers %(lots)s, so several lots may read as one."
        )
        warnings.append(text % {"lots": quoted(lots)})
    if others := len(skipped.only(Reason.PATIENT, Reason.CALIBRATOR)):
        text = _(
            "Results of patients, calibrators or samples that nothing marks as controls were left out: %(count)d."
        )
        warnings.append(text % {"count": others})
    if hidden := len(skipped.only(Reason.HIDDEN)):
        warnings.append(_("Results in hidden rows were left out: %(count)d.") % {"count": hidden})
    return warnings


def _look_alikes(table: ResultTable) -> list[list[str]]:
    groups: dict[tuple[str, str], list[str]] = {}
    for role in ("test", "system", "level", "lot"):
        for name in dict.fromkeys(getattr(key, role) for key in table.keys):
            # NEUT# and NEUT% are two tests, and 00417 is what Excel turns into 417.
            bare = re.sub(r"[.,]0$|[\s._-]", "", plain(name)).lstrip("0")
            groups.setdefault((role, bare), []).append(name)
    return [names for (_role, bare), names in groups.items() if bare and len(names) > 1][:10]


def _roles(sheet: Sheet, layout: Layout) -> tuple[str, ...]:
    roles = dict.fromkeys(layout.patient_columns, "patient")
    roles |= {value.column: "test_column" if value.test else "level_column" for value in layout.values}
    if layout.kind == across.KIND:
        roles |= {value.column: "day_column" for value in layout.values}
    roles |= {column: role for role, column in layout.roles.items()}
    return tuple(roles.get(column, "") for column in range(len(sheet.headers)))


def _rows(sheet: Sheet, layout: Layout, found: Findings) -> tuple[tuple[int, tuple[str, ...]], ...]:
    width = len(sheet.headers)
    top = sheet.body[:2000]
    kinds = found.samples or samples.classify(sheet, layout, top, role_texts(sheet, layout, top))
    found.has_patient_data |= kinds.has_patient_data
    found.private |= kinds.has_patient_data or kinds.mixed
    # While columns are missing, a row may lack its mark only because the column that has it is not known yet.
    undecided = (
        kinds.unmarked if kinds.unmarked is not None and not found.samples else np.zeros(len(top), np.bool_)
    )
    others = (kinds.reason[: len(top)] == Reason.PATIENT) & ~undecided[: len(top)]
    shown, blanked = [], 0
    for row, other in zip(top.tolist(), others.tolist(), strict=True):
        cells = sheet.grid.row(row)
        hidden = other or (kinds.has_patient_data and len(cells) != width)
        blanked += hidden
        if any(cells) and not (hidden and blanked > _PREVIEW_ROWS // 3):
            cells = [""] * width if hidden else (cells + [""] * width)[:width]
            shown.append(
                (row + 1, tuple("" if c in layout.patient_columns else cells[c] for c in range(width)))
            )
        if len(shown) == _PREVIEW_ROWS:
            break
    return tuple(shown)
