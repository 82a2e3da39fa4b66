"""From a sheet and its layout to results, with every row accounted for."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from labuncert.i18n import gettext as _
from labuncert.readers import limits
from labuncert.readers.cells import Cells
from labuncert.readers.columns import Layout, mostly
from labuncert.readers.controls.keeping import may_quote, storable_comments
from labuncert.readers.controls.names import Measured
from labuncert.readers.dates import DAY, Times, read_times
from labuncert.readers.duplicates import repeats_in
from labuncert.readers.formats.known import table_format
from labuncert.readers.grouping import Index, Mask
from labuncert.readers.layouts import across
from labuncert.readers.layouts.signs import signs_of_cells
from labuncert.readers.layouts.titles import add_titles, block_titles
from labuncert.readers.numbers import Numbers, decimal_question, looks_like_number, read_numbers
from labuncert.readers.questions import listing, shorten
from labuncert.readers.reading import Reason, SkippedRows
from labuncert.readers.rows import Findings, result_rows, role_texts, row_reasons
from labuncert.readers.series import add_captions, names_of_rows, own_texts, series_keys
from labuncert.readers.source import Sheet
from labuncert.readers.status import STATUS_ROLES, find_rejected
from labuncert.readers.table import ResultTable, Texts
from labuncert.readers.units import looks_like_unit
from labuncert.readers.units.converting import conversion_warnings, in_fewest_units
from labuncert.readers.words import without_placeholder

_CENSORED = re.compile(r"[<>≤≥]")
_NO_VALUE = re.compile(r"[-–—*+.?\s]*|#?n/?a|n\.a\.|nan|null|none", re.IGNORECASE)


@dataclass(frozen=True)
class _Entries:
    """The cells that hold results: one a row in a long file, many in a wide one."""

    line: Index  # index into the sheet's body
    slot: NDArray[np.int32]  # index into the layout's value columns
    cells: Cells


def read_results(sheet: Sheet, layout: Layout, found: Findings) -> tuple[ResultTable, SkippedRows]:
    body, options = sheet.body, sheet.options
    dates = [sheet.grid.column(layout.roles[role], body) for role in ("date", "time") if role in layout.roles]
    entries, times, cell_times = _dated_entries(sheet, layout, dates)
    found.ask(cell_times.question)
    texts = role_texts(sheet, layout, body)
    titles = block_titles(sheet, layout) if options.titles not in (None, "none") else {}
    if titles:
        add_titles(sheet, titles, texts)
    if layout.kind == "long" and "unit" not in texts and mostly(sheet, layout.values[0].column, _has_unit):
        parts = entries.cells.texts()
        bare = Cells.of([text.rpartition(" ")[0] if _has_unit(text) else text for text in parts.labels])
        entries = replace(entries, cells=bare.take(parts.codes.astype(np.intp)))
        texts["unit"] = parts.map(lambda text: text.rpartition(" ")[2] if _has_unit(text) else "")
    numbers = read_numbers(entries.cells, options.decimal, options.separator)
    found.options = replace(
        found.options, date_order=cell_times.order or options.date_order, decimal=numbers.mark
    )
    numeric = np.zeros(len(body), np.bool_)
    numeric[entries.line[~np.isnan(numbers.value)]] = True
    is_result = result_rows(sheet, layout, texts, times, numeric, found)
    found.passed_over = _unused(sheet, found.passed_over, titles)
    if layout.kind == across.KIND:
        is_result &= times.valid
    measured = _measured(layout, texts, entries, cell_times, numbers)
    row_reason = row_reasons(sheet, layout, texts, times, numeric, is_result, found, measured)
    del measured  # three columns of a million
    if found.samples and found.samples.names:
        texts["control_name"] = found.samples.names

    reason = row_reason[entries.line]
    reason[~cell_times.valid & (reason == Reason.TAKEN)] = Reason.BAD_DATE
    wordy, words = _words(sheet, layout, entries, numbers, reason == Reason.TAKEN)
    reason[wordy] = np.array([_word_reason(word) for word in words.labels], np.int8)[words.codes]
    counted = is_result[entries.line]
    written = Texts(np.zeros(len(reason), np.int32), words.labels)
    written.codes[wordy] = words.codes
    kept = np.flatnonzero(counted & ((reason == Reason.TAKEN) | (reason == Reason.CENSORED)))
    _doubt_numbers(sheet, layout, entries, numbers, counted & (reason == Reason.TAKEN), found)

    line, slot = entries.line[kept], entries.slot[kept]
    rejected, time = _rejected(sheet, layout, texts, line, slot, found), cell_times.seconds[kept]
    named = names_of_rows(sheet, layout, texts, time, line)
    add_captions(sheet, layout, named, is_result, found)
    if found.passed_over:
        text = _(
            "Lines of text between the results were passed over: rows %(rows)s. "
            "Check that no results of different tests, levels or lots were mixed."
        )
        found.warnings.append(text % {"rows": listing([row + 1 for row in found.passed_over])})
    keys, key = series_keys(sheet, layout, named, line, slot)
    notes = {
        role: texts[role].take(line).map(without_placeholder).compact()
        if role in texts
        else Texts.empty(len(line))
        for role in ("comment", "reagent_lot", "calibrator_lot")
    }
    notes["comment"] = _storable(notes["comment"], found)
    table = ResultTable(
        keys=keys,
        key=key,
        row=(body[line] + 1).astype(np.int32),
        time=time,
        value=numbers.value[kept],
        decimals=numbers.decimals[kept],
        rejected=rejected,
        censored=written.take(kept).compact().map(_bare_limit if found.has_patient_data else str),
        comment=notes["comment"],
        reagent_lot=notes["reagent_lot"],
        calibrator_lot=notes["calibrator_lot"],
        target_mean=_target(sheet, layout, "target_mean", line, found),
        target_sd=_target(sheet, layout, "target_sd", line, found),
    )
    if found.for_storing and (named_format := table_format(layout.kind)) and len(table):
        table = table.with_texts(named_format.notes(sheet, layout, line, slot))
    table, changes = in_fewest_units(table, {})
    found.warnings += conversion_warnings(changes)
    found.comments = table.comment.tally()
    if (repeat := repeats_in(table, cell_times.instant[kept])).any():
        reason[kept[repeat & ~np.isnan(table.value)]] = Reason.DUPLICATE
        table = table.take(~repeat)

    left = np.flatnonzero(counted & (reason != Reason.TAKEN))
    offending = written.take(left)
    if not found.has_patient_data:
        offending = _with_bad_dates(offending, reason[left], entries.line[left], dates)
    if found.for_storing:
        offending = _quotable(offending.compact(), reason[left], found)
    rows = (body[entries.line[left]] + 1).astype(np.int32)
    return table, SkippedRows(rows, reason[left], offending.compact().map(shorten))


def _unused(sheet: Sheet, lines: list[int], titles: dict[int, str]) -> list[int]:
    """Return the lines of text that neither head a block nor lend a cell to the rows below them."""
    used = set(titles)
    for rows in sheet.grid.borrowed.values():
        used.update(np.unique(rows[rows != np.arange(len(rows))]).tolist())
    return [row for row in lines if row not in used]


def _dated_entries(sheet: Sheet, layout: Layout, dates: list[Cells]) -> tuple[_Entries, Times, Times]:
    """Return the cells of results, the time of each row, and the time of each of those cells."""
    if layout.kind != across.KIND:
        times = read_times(dates[0], sheet.options, *dates[1:])
        entries = _entries(sheet, layout, ~times.valid)
        return entries, times, times if layout.kind == "long" else times.take(entries.line)
    headers = across.repeated_headers(sheet, layout)
    every = _entries(sheet, layout, np.zeros(len(headers), np.bool_))
    own = ~headers[every.line]
    entries = _Entries(every.line[own], every.slot[own], every.cells.take(own))
    # Such a row has no time of its own, and is one of results if it has any.
    none, filled = np.zeros(len(headers), np.int64), np.bincount(entries.line, minlength=len(headers)) > 0
    cell_times = across.times_of_cells(sheet, layout, headers, entries.line, entries.slot)
    return entries, Times(none, filled, none, None, None), cell_times


def _words(
    sheet: Sheet, layout: Layout, entries: _Entries, numbers: Numbers, taken: Mask
) -> tuple[Index, Texts]:
    """Return the taken cells that hold no value, and their texts. A number beside a `<` loses its value here."""
    signs = signs_of_cells(sheet, layout, entries.line, entries.slot)
    if signs:
        numbers.value[signs.codes != 0] = np.nan
    wordy = np.flatnonzero(np.isnan(numbers.value) & taken)
    words = entries.cells.take(wordy).texts()
    return wordy, Texts.side_by_side([signs.take(wordy), words], "") if signs and len(wordy) else words


def _measured(
    layout: Layout, texts: dict[str, Texts], entries: _Entries, times: Times, numbers: Numbers
) -> Measured:
    tests = texts["test"].take(entries.line) if "test" in texts else Texts.empty(len(entries.line))
    if any(value.test for value in layout.values):
        tests = Texts.coded(entries.slot, (value.test for value in layout.values))
    dated: Mask | slice = slice(None) if times.valid.all() else times.valid
    line = entries.line[dated]
    return Measured(
        line, times.seconds[dated] // DAY, numbers.value[dated], Texts(tests.codes[dated], tests.labels)
    )


def _storable(comments: Texts, found: Findings) -> Texts:
    if not found.for_storing:
        return comments
    storable = storable_comments(comments, beside_patients=found.has_patient_data)
    if lost := int(np.count_nonzero(comments.codes) - np.count_nonzero(storable.codes)):
        found.private = True
        found.warnings.append(
            _("Comments that may be about a person are not stored: %(count)d.") % {"count": lost}
        )
    return storable


def _quotable(offending: Texts, reason: NDArray[np.int8], found: Findings) -> Texts:
    """Where cells have slipped in a file with patients, any of them may be a patient's."""
    if found.has_patient_data:
        return Texts.empty(len(reason))
    safe = offending.matches(lambda text: may_quote(text, date=False))
    if (dates := reason == Reason.BAD_DATE).any():
        safe &= ~dates | offending.matches(lambda text: may_quote(text, date=True))
    found.private |= not safe.all()
    return Texts(offending.codes * safe, offending.labels)


def _entries(sheet: Sheet, layout: Layout, undated: Mask) -> _Entries:
    """In a wide file a blank cell is no result at all, but an undated row must be counted somewhere."""
    if layout.kind == "long":
        cells = sheet.grid.column(layout.values[0].column, sheet.body)
        return _Entries(np.arange(len(cells)), np.zeros(len(cells), np.int32), cells)
    columns = np.array([value.column for value in layout.values])
    count, places, parts = 0, [], []
    for first, cells in sheet.grid.blocks(sheet.body, columns):
        filled = cells.filled().reshape(-1, len(columns))
        filled[:, -1] |= undated[first : first + len(filled)] & ~filled.any(axis=1)
        taken = np.flatnonzero(filled)
        count += len(taken)
        limits.check(count, limits.MAX_RESULTS, limits.RESULTS)
        places.append(taken + first * len(columns))
        parts.append(cells.take(taken))
    line, slot = np.divmod(np.concatenate(places), len(columns))
    start, length = np.concatenate([c.start for c in parts]), np.concatenate([c.length for c in parts])
    return _Entries(line, slot.astype(np.int32), replace(parts[0], start=start, length=length))


def _has_unit(text: str) -> bool:
    """Some analysers write `5.05 mmol/L` in one cell."""
    number, _space, unit = text.rpartition(" ")
    return looks_like_number(number) and looks_like_unit(unit)


def _bare_limit(text: str) -> str:
    found = re.match(r"[<>≤≥]=? ?-?[\d.,]*", text)
    return found[0] if found else ""


def _word_reason(word: str) -> Reason:
    if _CENSORED.match(word):
        return Reason.CENSORED
    return Reason.EMPTY if _NO_VALUE.fullmatch(word) else Reason.NOT_A_NUMBER


def _doubt_numbers(
    sheet: Sheet, layout: Layout, entries: _Entries, numbers: Numbers, taken: Mask, found: Findings
) -> None:
    for index in numbers.doubtful[taken[numbers.doubtful]][:1].tolist():
        column = sheet.title(layout.values[entries.slot[index]].column)
        found.ask(decimal_question(entries.cells[index], int(sheet.body[entries.line[index]]) + 1, column))
    for index in numbers.regrouped[taken[numbers.regrouped]][:1].tolist():
        text = _("Numbers such as “%(text)s” in row %(row)d were read as thousands: %(value)d.")
        row = sheet.body[entries.line[index]] + 1
        found.warnings.append(
            text % {"text": entries.cells[index], "row": row, "value": numbers.value[index]}
        )


def _rejected(
    sheet: Sheet,
    layout: Layout,
    texts: dict[str, Texts],
    line: Index,
    slot: NDArray[np.int32],
    found: Findings,
) -> Mask:
    """By the row's status, or in a wide file by the one beside the result."""
    in_table = np.zeros(len(sheet.body), np.bool_)
    in_table[line] = True
    own = {
        role: cells for role in STATUS_ROLES if (cells := own_texts(sheet, layout.values, role, line, slot))
    }
    verdicts = []
    for words, counted in ((texts, in_table), (own, np.ones(len(line), np.bool_))):
        rejected, question = find_rejected(words, counted, sheet.options)
        verdicts.append(rejected)
        found.ask(question)
        for role in STATUS_ROLES:
            found.status_words |= words[role].take(counted).tally() if role in words else {}
    if "accepted" in texts:
        unmarked = int(np.count_nonzero(texts["accepted"].codes[line] == 0))
        if 0 < unmarked < len(line):
            text = _("Results with nothing in the column “%(column)s” were taken as accepted: %(count)d.")
            found.warnings.append(text % {"column": sheet.title(layout.roles["accepted"]), "count": unmarked})
    return verdicts[0][line] | verdicts[1]


def _target(sheet: Sheet, layout: Layout, role: str, line: Index, found: Findings) -> NDArray[np.float64]:
    if role not in layout.roles or (len(layout.values) > 1 and layout.kind != across.KIND):
        # one target cannot serve several columns
        return np.full(len(line), np.nan)
    cells = sheet.grid.column(layout.roles[role], sheet.body[line])
    numbers = read_numbers(cells, found.options.decimal, sheet.options.separator)
    for index in numbers.doubtful[:1].tolist():
        found.ask(
            decimal_question(cells[index], int(sheet.body[line[index]]) + 1, sheet.title(layout.roles[role]))
        )
    return numbers.value


def _with_bad_dates(offending: Texts, reason: NDArray[np.int8], line: Index, columns: list[Cells]) -> Texts:
    bad = np.flatnonzero(reason == Reason.BAD_DATE)[:10_000]
    dates = [" ".join(cells[index] for cells in columns).strip() for index in line[bad].tolist()]
    codes = offending.codes.copy()
    codes[bad] = len(offending.labels) + np.arange(len(bad))
    return Texts.coded(codes, [*offending.labels, *dates])
