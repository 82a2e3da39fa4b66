"""Verifications, other methods, calculated tests and budgets in the report."""

from datetime import date, datetime

import pytest
from django.utils import timezone
from python_calamine import CalamineWorkbook

from labuncert.budgets import approving, saving
from labuncert.budgets.calculated.defining import define
from labuncert.budgets.calculated.definition import Definition, Term
from labuncert.budgets.sheet import Cause, Input, Sheet
from labuncert.catalog.models import Target, Test
from labuncert.core.access import COMMAND_LINE
from labuncert.estimates import shaping
from labuncert.estimates.wording.methods import method_name
from tests.reports.support import certify, declare, export, on, page_text, pdf_pages, plain, rows_of
from tests.support import bias
from tests.support.laboratory import add_results, spread
from tests.support.people import PASSWORD
from tests.support.verification import verify

pytestmark = pytest.mark.django_db


def every_format(tmp_path, year=2025):
    pdf, page, book = (export(tmp_path, f"report.{kind}", year)[0] for kind in ("pdf", "html", "xlsx"))
    book = CalamineWorkbook.from_path(book)
    rows = [row for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python()]
    cells = plain(" ".join(str(cell) for row in rows for cell in row))
    return " ".join(pdf_pages(pdf.read_bytes())), page_text(page.read_text("utf-8")), cells


def test_a_verification_stands_in_the_year_of_its_results_and_a_worse_one_needs_action(tmp_path):
    test = add_results(spread(5.0, 0.1), start=datetime(2024, 8, 1)).test
    certify("Glucose", 1)
    declare(test, "2025-01-10")
    add_results(spread(5.0, 0.2), lot="002", start=datetime(2025, 8, 1))
    with on("2026-01-10"):
        verify(test)
        front = export(tmp_path, "clinicians.csv")[1]
    assert rows_of(front, "summary")[0][8] == "Worse 10 Jan 2026, not signed"
    assert front.handbook[0].warnings == [LARGER, GROWN]
    assert rows_of(front, "actions")[1][0].startswith("Verification: Worse")
    assert rows_of(front, "actions")[2][0].startswith("Verification not signed")
    assert rows_of(export(tmp_path, "clinicians.csv", 2024)[1], "summary")[0][8] == "–"


def test_another_method_is_named_with_its_arithmetic(tmp_path):
    test = bias.glucose()
    for result in (5.2, 4.8) * 3:
        bias.eqa_round(test, result)
    shaping.choose_method(COMMAND_LINE, test, "eqa", reason="Agreed")
    for text in every_format(tmp_path):
        assert method_name("eqa") in text
        assert "√(4.000² + 1.000²)" in text
        assert "10.198 %" in text  # 2 √(3² + 4² + 1²)


def test_a_calculated_test_has_a_figure_but_no_made_up_past(glucose, specialist, tmp_path):
    declare(glucose, "2025-06-01")
    define(specialist, Test(name="Squared"), Definition("y = g^2", (Term("g", glucose.pk),), ({"g": 5},)))
    row = rows_of(export(tmp_path, "clinicians.csv")[1], "summary")[1]
    assert (row[2], row[7]) == ("20 % not approved", "–")
    for text in every_format(tmp_path):
        assert "Calculated from other tests' declared uncertainties" in text


def test_an_approved_budget_is_printed(specialist, manager, tmp_path):
    inputs = (Input("a", 10.0, (Cause("standard", 3.0),)), Input("b", 4.0, (Cause("standard", 4.0),)))
    budget = saving.save_budget(
        specialist, Sheet("Net mass", "", unit="mg", equation="d = a - b", inputs=inputs)
    )
    approving.propose(specialist, budget)
    approving.approve(manager, budget, PASSWORD)
    for text in every_format(tmp_path, timezone.localdate().year):
        assert "Net mass" in text
        assert "Combined standard uncertainty 5.00 mg" in text


def test_a_calculated_test_belongs_to_the_year_of_its_inputs_declarations(glucose, specialist, tmp_path):
    declare(glucose, "2026-01-20")
    define(specialist, Test(name="Squared"), Definition("y = g^2", (Term("g", glucose.pk),), ({"g": 5},)))
    declare(Test.objects.get(name="Squared"), "2026-01-21")
    assert [row[2] for row in rows_of(export(tmp_path, "clinicians.csv")[1], "summary")] == ["10 %", "20 %"]


LARGER = "The true uncertainty may be larger than this figure."
OVER = "The uncertainty is larger than the laboratory's target."
# 2 √(4² + 0.5²) and 2 √(2² + 0.5²)
GROWN = (
    "This declaration is in doubt. The control results now give U = 8.06\xa0%, where 4.12\xa0% was declared."
)


@pytest.mark.parametrize(
    ("declared_target", "sd", "warnings"),
    [(3, 0.2, [OVER, LARGER, GROWN]), (9, 0.2, [OVER, LARGER, GROWN]), (9, 0.1, [OVER])],
)
def test_clinicians_are_told_apart_of_an_excess_and_of_a_growth(tmp_path, declared_target, sd, warnings):
    test = add_results(spread(5.0, 0.1), start=datetime(2024, 8, 1)).test  # U = 4.1 %
    certify("Glucose", 1)
    Target.objects.create(test=test, basis="clinical_U", amount=declared_target, starts="2020-01-01")
    declare(test, "2025-01-10")
    Target.objects.update(amount=3)
    add_results(spread(5.0, sd), lot="002", start=datetime(2025, 8, 1))
    with on("2026-01-10"):
        assert verify(test).outcome == "over_target"
        assert export(tmp_path, "clinicians.csv")[1].handbook[0].warnings == warnings


def test_an_eqa_round_that_a_verification_found_contradicting_is_in_the_chapter_and_the_sheet(
    glucose, tmp_path
):
    declare(glucose, "2025-06-01")
    add_results(spread(5.0, 0.15), lot="002", start=datetime(2025, 8, 1))
    bias.eqa_round(glucose, 6.5, day=date(2025, 9, 1), sample="AKS 3/25")
    with on("2025-12-10"):
        verify(glucose)
    with on("2026-01-10"):
        path, front = export(tmp_path, "report.html")
    assert "1 Sep 2025: ζ = " in page_text(path.read_text("utf-8"))
    assert front.handbook[0].warnings == [LARGER]


def test_a_verification_with_insufficient_data_gives_no_figure_and_asks_for_results(glucose, tmp_path):
    declare(glucose, "2025-06-01")
    with on("2025-12-10"):
        verify(glucose)
    path, front = export(tmp_path, "report.html")
    assert "10 Dec 2025, not signed; On demand System, level" in page_text(path.read_text("utf-8"))
    assert "Import the missing control results" in rows_of(front, "actions")[0][0]
