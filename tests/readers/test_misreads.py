"""Synthetic layouts that give a wrong figure if they are taken for a plain table."""

import io
import zipfile

import pytest

from labuncert.errors import InputError
from labuncert.readers.export import preview
from labuncert.readers.questions import Question
from labuncert.readers.table import RowCounts
from tests.support.exports import results

DAYS = range(13, 21)


def near(mean, day):
    return round(mean * (1 + (day * 7 % 5 - 2) / 100), 3)


def series(reading, *names):
    """The number of results and their rounded mean, by these names."""
    found = {}
    for *key, value in results(reading, *names):
        found.setdefault(tuple(key), []).append(value)
    return {key: (len(values), round(sum(values) / len(values))) for key, values in found.items()}


def spreadsheet(kind, rows, *, merged=(), hidden=(), errors=()):
    """`merged` holds first row, last row and column; `errors` row and column. All count from 0."""
    file = io.BytesIO()
    if kind == "xlsx":
        import xlsxwriter

        with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            for first, last, column in merged:
                sheet.merge_range(first, column, last, column, "")
            for row, cells in enumerate(rows):
                sheet.write_row(row, 0, cells)
                sheet.set_row(row, options={"hidden": row in hidden})
            for row, column in errors:
                sheet.write_formula(row, column, "=1/0", None, "#DIV/0!")
    elif kind == "xls":
        import xlwt

        book = xlwt.Workbook()
        sheet = book.add_sheet("QC", cell_overwrite_ok=True)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
            sheet.row(row).hidden = row in hidden
        for first, last, column in merged:
            sheet.merge(first, last, column, column)
        for row, column in errors:
            sheet.row(row).set_cell_error(column, "#DIV/0!")
        book.save(file)
    else:
        _write_ods(file, rows, {(first, c): last - first + 1 for first, last, c in merged}, hidden, errors)
    return file.getvalue()


def _write_ods(file, rows, heights, hidden, errors):
    def cell(row, column, value):
        if (row, column) in errors:
            kind = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
            return f"<table:table-cell {kind}><text:p>#DIV/0!</text:p></table:table-cell>"
        kind = (
            'office:value-type="string"'
            if isinstance(value, str)
            else f'office:value-type="float" office:value="{value}"'
        )
        span = f'table:number-rows-spanned="{heights.get((row, column), 1)}"'
        return f"<table:table-cell {kind} {span}><text:p>{value}</text:p></table:table-cell>"

    lines = "".join(
        f'<table:table-row table:visibility="{"collapse" if row in hidden else "visible"}">'
        + "".join(cell(row, column, value) for column, value in enumerate(cells))
        + "</table:table-row>"
        for row, cells in enumerate(rows)
    )
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext"))
    table = f'<office:spreadsheet><table:table table:name="QC">{lines}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document {spaces}><office:body>{table}</office:body></office:document>"
        )


WORKBOOKS = pytest.mark.parametrize(
    "kind", ["xlsx", pytest.param("xls", marks=pytest.mark.slow), pytest.param("ods", marks=pytest.mark.slow)]
)


@WORKBOOKS
def test_a_merged_cell_serves_each_of_its_rows(read, kind):
    rows = [["Metoda", "Hladina", "Datum", "Výsledek"]]
    rows += [
        ["K", level, "4.3.2025", value] for level, value in (("1", 4.0), ("", 4.1), ("2", 6.0), ("", 6.1))
    ]
    reading = read(spreadsheet(kind, rows, merged=[(1, 2, 1), (3, 4, 1)]))
    assert results(reading, "level") == [("1", 4), ("1", 4.1), ("2", 6), ("2", 6.1)]


@WORKBOOKS
def test_an_error_cell_is_counted_and_named(read, kind):
    rows = [["Datum", "Na", "K"], *([f"{day}.3.2025", 140.0, 4.0] for day in (4, 5, 6, 7))]
    reading = read(spreadsheet(kind, rows, errors=[(2, 2), (3, 0)]), skip_unreadable=True)
    assert reading.counts == RowCounts(accepted=5, no_value=1, unreadable=2)
    assert "Row 3: The result is not a number (“#DIV/0!”)" in reading.warnings[-1]


def test_an_error_in_place_of_a_level_is_no_level(read):
    with pytest.raises(Question, match="Row 3: A spreadsheet's error"):
        read("test;level;date;value\nK;1;4.3.2025;4\nK;#REF!;5.3.2025;6\n")


@WORKBOOKS
def test_hidden_rows_are_warned_of_or_if_they_differ_asked_about(read, kind):
    rows = [["test", "level", "date", "value"], *(["K", "1", f"{day}.3.2025", near(4, day)] for day in DAYS)]
    assert (
        "hidden rows were read like the others: rows 3."
        in read(spreadsheet(kind, rows, hidden=[2])).warnings[0]
    )
    rows[2][3] = 9.0
    data = spreadsheet(kind, rows, hidden=[2])
    with pytest.raises(Question, match=r"hidden rows 3 .*--hidden-rows"):
        read(data)
    assert read(data, hidden_rows="skip").counts == RowCounts(accepted=7, not_control=1)
    assert read(data, hidden_rows="read").counts == RowCounts(accepted=8)


def test_excel_2003_xml_has_merged_cells_and_hidden_rows_too(read):
    def cells(*texts):
        return "".join(f'<Cell><Data ss:Type="String">{text}</Data></Cell>' for text in texts)

    first = cells("K", "4.3.2025", "4").replace("<Cell>", '<Cell ss:MergeDown="1">', 1)
    second = cells("5.3.2025", "4.1").replace("<Cell>", '<Cell ss:Index="2">', 1)
    reading = read(
        '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:x"><Worksheet><Table>'
        f'<Row>{cells("test", "date", "value")}</Row><Row>{first}</Row><Row ss:Hidden="1">{second}</Row>'
        "</Table></Worksheet></Workbook>"
    )
    assert results(reading, "test") == [("K", 4), ("K", 4.1)]
    assert "hidden rows" in reading.warnings[0]


@pytest.mark.parametrize(
    ("header", "plain", "limit"),
    [
        ("Znak;Výsledek", ";4", "<;1"),
        (";Výsledek", "=;4", "<;1"),
        ("Výsledek;Flag", "4;", "1;<"),
        ("Operator;Result", "EQ;4", "LT;1"),
        ("Qualifier;Result", "H;4", "<;1"),
    ],
)
def test_a_sign_in_a_column_of_its_own_censors_its_result(read, header, plain, limit):
    reading = read(f"test;date;{header}\nK;4.3.2025;{plain}\nK;5.3.2025;{limit}\n")
    assert (reading.counts, reading.table.censored[1]) == (RowCounts(accepted=1, no_value=1), "<1")


@pytest.mark.parametrize(("header", "cells"), [("Na;;K", "140;>;9"), ("Na;K;K flag", "140;9;>")])
def test_in_a_wide_file_a_sign_belongs_to_one_column(read, header, cells):
    reading = read(f"date;{header}\n4.3.2025;{cells}\n")
    assert (results(reading, "test")[0], reading.table.censored[1]) == (("Na", 140), ">9")


@pytest.mark.parametrize(
    ("header", "result", "statistics"),
    [
        ("Vzorek;Opakování", "QC1;1", ["QC1;Průměr", "QC1;SD", "QC1;VK %"]),
        ("Vzorek;Rep", "QC1;1", ["QC1;%RSD"]),
        ("Vzorek;Rep", "QC1;1", ["QC1 Mean;", "QC1 (SD);"]),
        ("Hladina;Typ", "1;měření", ["1;průměr", "1;s.d."]),
        ("Hladina;Poznámka", "1;", ["1;Average", "1;Std Dev"]),
        ("Hladina;X", "1;", ["Mean;", "SD;", "Max;"]),
        ("Hladina;X", "1;", ["1;Target", "1;+2SD", "1;-2 SD"]),
        ("Hladina;X", "1;", ["1;Průměr", "1;SD", "1;Cílová hodnota"]),
    ],
)
def test_rows_of_statistics_among_the_results_are_passed_over_with_a_warning(
    read, header, result, statistics
):
    rows = [f"K;4.3.2025;4;{result}", *(f"K;4.3.2025;0,1;{cells}" for cells in statistics)]
    reading = read("\n".join([f"test;date;value;{header}", *rows, rows[0]]))
    assert reading.counts == RowCounts(accepted=2)
    assert "are not results, and were passed over: 3" in " ".join(reading.warnings)


@pytest.mark.parametrize(
    ("header", "one", "two"),
    [
        ("Laborant", "SD", "VK"),
        ("Hladina", "Min", "Max"),
        ("Poznámka", "průměr", ""),
        ("Výpočet", "Mean", "Mean"),
        ("X", "+2SD", ""),
        ("X", "Target", "ISTD"),
        ("X", "Target", ">2SD"),
        ("Poznámka", "target", "+2SD"),
    ],
)
def test_initials_levels_and_remarks_are_not_statistics(read, header, one, two):
    assert read(f"test;date;value;{header}\nK;4.3.2025;4;{one}\nK;5.3.2025;4;{two}\n").counts.accepted == 2


def test_a_long_file_with_two_columns_of_numbers_is_not_taken_for_a_wide_one(read):
    rows = "".join(
        f"{d}.3.2025;{t};{u};{near(m, d)};{d}\n"
        for d in DAYS
        for t, u, m in (("Na", "mmol/l", 140), ("CB", "g/l", 70))
    )
    text = "Datum;Co;Jednotka;Kolik;Signál\n" + rows
    assert [question.role for question in preview(text.encode(), "").questions] == ["value", "test"]
    with pytest.raises(Question, match="“Co” tells them apart"):
        read(text.replace("Jednotka", "J"))


def test_a_second_column_of_results_in_a_long_file_is_named(read):
    rows = "".join(f"K;1;{day}.3.2025;{near(4, day)};{near(4, day + 1)};3.5;{day}\n" for day in DAYS)
    reading = read("test;level;date;value;Duplicate;Low;Cuvette\n" + rows)
    assert "These columns hold numbers too, but were not read: “Duplicate”." in reading.warnings


def blocks(first, second, header="Datum;Hladina;Výsledek", cells="1"):
    return "\n".join(
        f"{title}\n{header}\n" + "".join(f"{day}.3.2025;{cells};{near(mean, day)}\n" for day in DAYS)
        for title, mean in ((first, 140), (second, 100))
    )


@pytest.mark.parametrize("label", ["Compound 1:  {}", "Analyte: {}", "Component Name:;{}", "Metoda: {}"])
def test_blocks_take_their_tests_from_their_captions(read, label):
    reading = read(blocks(label.format("Na"), label.format("Cl")))
    assert series(reading, "test") == {("Na",): (8, 140), ("Cl",): (8, 100)}
    assert not any("passed over" in warning for warning in reading.warnings)


def test_what_bare_titles_name_is_asked(read):
    with pytest.raises(Question, match=r"“Na”, “Cl” divide.*--titles"):
        read(blocks("Na", "Cl"))
    with pytest.raises(Question, match="--titles"):
        read(blocks("Na", "Cl"), test="Na")
    assert series(read(blocks("Na", "Cl"), titles="test"), "test") == {("Na",): (8, 140), ("Cl",): (8, 100)}


def test_blocks_of_different_quantities_are_not_pooled(read):
    text = blocks("Data type: Conc", "Data type: Area", "Datum;Metoda;Hladina;Výsledek", "X;1")
    with pytest.raises(Question, match="--titles"):
        read(text)
    assert list(series(read(text, titles="test"), "test")) == [("X Data type: Conc",), ("X Data type: Area",)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Cyklus;Vzorek;Vztažná hodnota", "AKS{n}/25;A;4.{n}"),
        ("Survey;Specimen;Peer mean", "C-A;CHM-0{n};4.{n}"),
        ("Sample;Consensus mean;z-score", "{n};4.{n};0.3"),
        ("Target;SDI", "4.{n};0.3"),
    ],
)
def test_an_eqa_export_is_refused_saying_where_it_belongs(read, header, cells):
    rows = "".join(f"K;{n}.3.2025;4.{n};{cells.format(n=n)}\n" for n in range(1, 6))
    with pytest.raises(InputError, match=r"EQA.*import-eqa"):
        read(f"test;date;value;{header}\n{rows}")


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Level;Lot;Peer mean;SDI", "1;7;4.1;0.3"), ("Kontrola;Target;Z-skóre", "BIO;4.1;0.3")],
)
def test_controls_that_are_compared_with_peers_are_not_taken_for_eqa(read, header, cells):
    rows = "".join(f"K;{n}.3.2025;4.{n};{cells}\n" for n in range(1, 6))
    assert read(f"test;date;value;{header}\n{rows}").counts == RowCounts(accepted=5)


def test_the_real_eqa_exports_are_refused(real_exports, read):
    for path in (real_exports.parent / "eqa").glob("*.csv"):
        with pytest.raises(InputError, match="EQA"):
            read(path.read_bytes())


@pytest.mark.parametrize("form", ["{}.3.2025", "2025-03-{} 07:30", "03/{}/2025", "202503{} (1)"])
def test_dates_may_run_across_the_header(read, form):
    dates = ";".join(form.format(day) for day in (13, 14, 15))
    text = (
        f"VKK\nMetoda;Hladina;Cíl;{dates};n;Průměr;SD\nK;1;4;4,1;;<1;1;4,1;0\nK;2;6;6,1;6,2;6,3;3;6,2;0,1\n"
    )
    reading = read(text)
    assert reading.counts == RowCounts(accepted=4, no_value=1)
    assert results(reading, "level")[2:] == [("2", 6.1), ("2", 6.2), ("2", 6.3)]
    days = reading.table.time.astype("datetime64[s]").astype("datetime64[D]").astype(str).tolist()
    assert days == [f"2025-03-{day}" for day in (13, 15, 13, 14, 15)]
    assert (reading.table.row.tolist(), reading.table.target_mean[-1]) == ([3, 3, 4, 4, 4], 6)


def test_a_second_month_under_the_first_has_its_own_dates_and_the_same_profile(read):
    march, april = (f";1.{month}.2025;2.{month}.2025\nNa;140;141\nK;4;4,1\n" for month in (3, 4))
    reading = read(march + "\n" + april)
    assert series(reading, "test") == {("Na",): (4, 140), ("K",): (4, 4)}
    assert str(reading.table.time.astype("datetime64[s]")[-1]) == "2025-04-02T00:00:00"
    assert read(april.replace("2.4.2025", "2.4.2025;3.4.2025")).signature == reading.signature


def test_a_transposed_table_whose_rows_describe_the_runs_is_refused(read):
    with pytest.raises(InputError, match="“Hladina” describes the columns"):
        read("Datum;1.3.2025;1.3.2025\nHladina;1;2\nNa;120;150\nK;4;6\n")


GROUPED = [
    (test, level, mean)
    for test, means in (("Na", (120, 150)), ("K", (4, 6)))
    for level, mean in enumerate(means, 1)
]


@pytest.mark.parametrize("blank", [(0,), (1, 2), (0, 1, 2), (2,)])
def test_blank_cells_under_a_groups_first_row_mean_as_above(read, blank):
    lines = ["Metoda;Hladina;Šarže;Datum;Výsledek"]
    for test, level, mean in GROUPED:
        for day in DAYS:
            cells = [test, str(level), f"7{level}", f"{day}.3.2025", str(near(mean, day))]
            first = [day == 13 and level == 1, day == 13, day == 13]
            lines.append(
                ";".join("" if c in blank and not first[c] else cell for c, cell in enumerate(cells))
            )
        lines.append(";;;Průměr;1")
    reading = read("\n".join(lines))
    assert series(reading, "test", "level", "lot") == {(t, str(n), f"7{n}"): (8, m) for t, n, m in GROUPED}
    assert "read as the cell above" in reading.warnings[0]


@pytest.mark.parametrize("ditto", ["-//-", '-"-', "dtto"])
def test_a_ditto_mark_means_as_above(read, ditto):
    reading = read(f"Datum;Metoda;Hladina;Výsledek\n4.3.2025;K;1;4\n5.3.2025;{ditto};{ditto};4,1\n")
    assert results(reading, "test", "level") == [("K", "1", 4), ("K", "1", 4.1)]


def test_a_date_may_be_written_once_a_day_and_a_level_once_a_run(read):
    lines = ["Datum;Hladina;Metoda;Výsledek"]
    for day in DAYS:
        for place, (test, level, mean) in enumerate(sorted(GROUPED, key=lambda each: each[1])):
            lines.append(
                f"{f'{day}.3.2025' * (place == 0)};{str(level) * (test == 'Na')};{test};{near(mean, day)}"
            )
    reading = read("\n".join(lines))
    assert series(reading, "test", "level") == {(t, str(n)): (8, m) for t, n, m in GROUPED}
    assert len(set(reading.table.time.tolist())) == 8


def test_a_patient_who_is_named_once_keeps_all_of_their_rows(read):
    runs = (f"{d}.3.2025;QC1;;Na;140\n;;;K;4\n{d}.3.2025;{d};Zzyzx;Na;141\n;;;K;5\n" for d in DAYS)
    reading = read("Datum;Vzorek;Pacient;Metoda;Výsledek\n" + "".join(runs))
    assert series(reading, "test", "level") == {("Na", "QC1"): (8, 140), ("K", "QC1"): (8, 4)}
    assert reading.counts.not_control == 16


@pytest.mark.parametrize("days", [DAYS, [13]])
def test_patients_under_the_days_controls_do_not_take_their_levels(read, days):
    rows = (f"{d}.3.2025;Na;{level};140\n" for d in days for level in ("1", "", "", "2", "", ""))
    reading = read("Datum;Metoda;Hladina;Výsledek\n" + "".join(rows))
    assert reading.counts == RowCounts(accepted=2 * len(days), not_control=4 * len(days))


def test_an_unread_column_that_parts_a_series_is_asked_about(read):
    rows = "".join(
        f"Na;{d}.3.2025;{near(mean, d)};{name}\n" for d in DAYS for name, mean in (("a", 120), ("b", 150))
    )
    text = "test;date;value;Ampule\n" + rows
    with pytest.raises(
        Question, match=r"“Na” from 117.6 to 153.*“Ampule” tells them apart.*--accept-scatter"
    ):
        read(text)
    assert series(read(text, columns={"level": "Ampule"}), "level") == {("a",): (8, 120), ("b",): (8, 150)}
    accepted = read(text, accepted_scatter=("Na",))
    assert (accepted.counts.accepted, accepted.private) == (16, True)


def test_a_sysmex_export_without_its_sample_numbers_is_judged_by_its_scatter(read):
    rows = "".join(
        f"{day}.3.2025,{value},\n" for day, value in enumerate([5, 9, 4, 12, 6, 7, 15, 5, 8, 4], 1)
    )
    with pytest.raises(Question, match="scatter too widely"):
        read("Date,WBC(10^3/uL),WBC/M\n" + rows)


def test_unlabelled_sds_among_a_wide_files_results_are_asked_about(read):
    values = (
        (day, value)
        for day in DAYS
        for value in (near(12, day), near(12, day + 1), 12, (day - 12) ** 2 / 500)
    )
    with pytest.raises(Question, match="scatter too widely"):
        read(
            "Date;Level;Ethanol (g/l)\n" + "".join(f"{day}.3.2025;1;{value:.2f}1\n" for day, value in values),
            decimal=".",
        )


@pytest.mark.parametrize(
    ("level", "values", "asked"),
    [
        ("", [5, 9, 4, 12, 6, 7, 15, 5, 8, 4], True),
        ("1", [5, 9, 4, 12, 6, 7, 15, 5, 8, 4], False),
        ("1", [4.0, 6.0, 4.1, 6.1, 3.9, 5.9, 4.05, 6.05, 3.95, 6.0], True),
        ("1", [4.0, 4.1, 3.9, 4.05, 3.95, 6.0, 6.1, 5.9, 6.05, 6.0], False),
        ("", [4.0, 4.1, 3.9, 0.1, 4.05, 3.95, 4.0, 40, 4.1, 4.0], False),
        ("", [0.5, -0.3, 0.1, 1.2, -0.8, 0.4, 0.9, -0.1, 0.2, 0.6], False),
        ("", [0.01, 0.02, 0.01, 0.02, 0.0, 0.01, 0.02, 0.02, 0.01, 0.01], False),
    ],
    ids=["patients", "stated", "two levels", "a shift", "failed runs", "around zero", "small counts"],
)
def test_only_a_scatter_that_no_control_has_is_asked_about(level, values, asked):
    rows = "".join(f"X;{level};{day}.3.2025;{value}\n" for day, value in enumerate(values, 1))
    shown = preview(f"test;level;date;value\n{rows}".encode(), "")
    assert [question.option for question in shown.questions] == ["accepted_scatter"] * asked


def test_unquoted_decimal_commas_do_not_pass_as_whole_numbers_with_a_comment(read):
    rows = "".join(f"K,1,2025-03-{day},4,{day - 10:02}\n" for day in DAYS)
    with pytest.raises(Question, match="More cells than the header has"):
        read(f"test,level,date,value,comment\n{rows}")
    assert read(f"test,level,date,value,lot\n{rows}").counts.accepted == len(DAYS)
