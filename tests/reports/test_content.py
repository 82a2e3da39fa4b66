"""Which figure a report gives for a year, and what it says around it."""

import csv
from datetime import date, datetime

import pytest
from django.utils import timezone

from labuncert.accounts.models import Laboratory
from labuncert.catalog.models import Target, Test
from labuncert.core.access import COMMAND_LINE
from labuncert.estimates import shaping
from labuncert.iqc import review
from labuncert.reports import selection, years
from tests.reports.support import certify, declare, export, on, page_text, pdf_pages, plain, prepared, rows_of
from tests.support.laboratory import add_results, spread

pytestmark = pytest.mark.django_db


def summary(tmp_path, year=2025, anchor="summary", **choices):
    return rows_of(export(tmp_path, "clinicians.csv", year, **choices)[1], anchor)


def printed(tmp_path, **choices):
    """The report's text as a PDF and as a page."""
    pdf, page = (export(tmp_path, name, **choices)[0] for name in ("report.pdf", "report.html"))
    return " ".join(pdf_pages(pdf.read_bytes())), page_text(page.read_text("utf-8"))


def test_a_test_with_no_declaration_shows_the_calendar_year_and_is_marked(glucose, tmp_path):
    add_results(spread(5.0, 0.375), lot="old", start=datetime(2024, 3, 1))  # 2 √(7.5² + 4²) = 17
    target = "12.0 % Clinical need, as an expanded uncertainty U: Clinic"
    assert summary(tmp_path) == [
        [
            "Glucose",
            "whole",
            "10 % not approved",
            "2",
            "10 %",
            target,
            "Within target",
            "17 % not approved",
            "–",
        ]
    ]


def test_a_declaration_stands_whatever_results_came_later(glucose, tmp_path):
    declare(glucose, "2025-06-01")
    add_results(spread(5.0, 0.9), lot="002", start=datetime(2025, 7, 1))
    assert summary(tmp_path)[0][2] == "10 % in doubt"
    assert summary(tmp_path, 2026)[0][7] == "10 % same declaration"


@pytest.mark.parametrize("approved", ["2026-01-20", "2026-09-01"])
def test_a_later_declaration_from_the_years_results_belongs_to_the_year(glucose, tmp_path, approved):
    declare(glucose, approved)
    assert summary(tmp_path)[0][2] == "10 %"


@pytest.mark.parametrize(("start", "marked"), [(datetime(2025, 12, 27), False), (datetime(2026, 4, 1), True)])
def test_its_period_may_run_into_january_but_no_further(glucose, tmp_path, start, marked):
    add_results(spread(5.0, 0.15, 16), lot="002", start=start)
    declare(glucose, "2026-05-01")
    assert ("not approved" in summary(tmp_path)[0][2]) == marked


def test_the_year_offered_is_one_with_results():
    add_results(spread(5.0, 0.15), start=datetime(2021, 9, 20))  # until 17 January 2022
    assert years.default_year() == 2021
    add_results(spread(5.0, 0.15, 20), start=datetime(2022, 3, 1))
    assert years.default_year() == 2022


def test_what_needs_action_is_grouped_with_the_gravest_first(glucose, tmp_path):
    Target.objects.update(amount=9)
    declare(glucose, "2025-06-01")
    add_results(spread(140, 1.4), test="Sodium")
    with on("2026-08-01"):
        actions = summary(tmp_path, 2026, "actions")
    assert [(row[0].split()[0], row[2]) for row in actions[:-1]] == [
        ("Over", "Glucose"),
        ("Verification", "Glucose"),
        ("With", "Sodium"),
    ]
    sodium = [row[0] for row in summary(tmp_path, 2025, "actions") if row[2] == "Sodium"]
    assert sodium == [
        "Not approved Propose the estimate and have it approved.",
        "No calibrator certificate Enter the certificate.",
        "No target Enter a target and its source.",
    ]


def test_every_test_with_no_estimate_says_why(glucose, tmp_path, monkeypatch):
    Test.objects.create(name="hCG", no_estimate_reason="Qualitative")
    Test.objects.create(name="Gone", retired_on=date(2024, 5, 1))
    Test.objects.create(name="New")
    add_results(spread(2.0, 0.1, 4), test="Rare")
    add_results(spread(2.0, 0.1), test="Broken")
    compute = selection.compute
    monkeypatch.setattr(
        selection, "compute", lambda each: 1 / 0 if each.setup.test == "Broken" else compute(each)
    )
    assert dict(summary(tmp_path, anchor="absent")) == {
        "Broken": "The estimate could not be computed. The server's log has the details.",
        "hCG": "Qualitative",
        "New": "There are no control results from 2025.",
        "Rare": "There is no figure for this year. Findings: Too few results.",
    }
    assert [row[0] for row in summary(tmp_path)] == ["Glucose"]
    assert "Broken; New; Rare" in [row[2] for row in summary(tmp_path, anchor="actions")]


def test_a_department_has_only_its_own_tests(glucose, tmp_path):
    add_results(spread(140, 1.4), test="Sodium")
    Test.objects.filter(name="Sodium").update(department="ICU")
    assert [row[0] for row in summary(tmp_path, department="ICU")] == ["Sodium"]


def test_page_and_pdf_give_the_lots_certificates_arithmetic_and_exclusions(glucose, tmp_path):
    series = add_results([9.87], start=datetime(2025, 8, 3))
    review.decide(COMMAND_LINE, [series.results.get(value=9.87).pk], excluded=True, reason="Short sample")
    declare(glucose, "2025-09-01", "Agreed with the clinic")
    Laboratory.objects.create(pk=1, name="Central laboratory", suspect_limit=6)
    for text in printed(tmp_path):
        for expected in (
            *("Central laboratory", "MU/2025", "Draft, not issued", "labuncert 0."),
            *("120 5.000 0.150 3.000", "Cfas, 77 Not limited", "√(3.000² + 4.000²) = 5.000 %"),
            *("3 Aug 2025 Glucose: 9.87", "Short sample", "Agreed with the clinic", "approver, 1 Sep 2025"),
            *("beyond this many robust SDs 6", "beyond this many robust SDs: 5"),
        ):
            assert expected in text
    assert (tmp_path / "report.html").read_text("utf-8").count("<svg") == 1


def test_a_figure_with_suspects_in_it_says_what_it_would_be_without_them(glucose, tmp_path):
    add_results([9.87], start=datetime(2025, 8, 3))
    for text in printed(tmp_path):
        assert "Without them, the largest of the levels would be 10.0 %." in text


def test_the_czech_report_has_czech_words_and_decimal_commas(glucose, tmp_path):
    for text in printed(tmp_path, language="cs"):
        assert "Roční zpráva o nejistotě měření" in text
        assert "√(3,000² + 4,000²) = 5,000 %" in text


def test_every_page_of_the_demonstration_is_numbered_and_marked(glucose, tmp_path, settings):
    settings.DEMO = True
    for name in ("report.pdf", "clinicians.pdf"):
        pages = pdf_pages(export(tmp_path, name)[0].read_bytes())
        for number, text in enumerate(pages, 1):
            assert "SYNTHETIC DATA · DRAFT" in text
            assert f"Page {number} of {len(pages)}" in text


def test_a_logarithmic_test_gives_the_asymmetric_interval(tmp_path):
    add_results(spread(3.0, 0.05), test="HIV RNA", unit="log IU/mL")
    Test.objects.update(scale="absolute", log10=True)
    for text in printed(tmp_path):
        assert "0.10 log IU/mL" in text
        assert "−21 % … +26 %" in text  # 10^−0.1 = 0.794, 10^0.1 = 1.259


def test_the_clinicians_sheet_gives_each_range_with_its_warnings(glucose, tmp_path):
    add_results(spread(20.0, 1.5), level="2")  # U = 17 %
    high = add_results(spread(1.0, 0.3), level="0")  # 2 √(30² + 4²) = 60.5 %
    shaping.omit_level(COMMAND_LINE, glucose, high.system_id, high.lot.level_id, reason="Below the range")
    shaping.split_range(COMMAND_LINE, glucose, [10], reason="Dissimilar")
    declare(glucose, "2025-06-01")
    add_results(spread(140, 1.4), test="Sodium")
    certify("Sodium", 1.5)  # 2 √(1² + 0.75²) = 2.5 %
    with (
        on("2026-01-10"),
        export(tmp_path, "clinicians.csv")[0].open(encoding="utf-8-sig", newline="") as file,
    ):
        rows = [[plain(cell) for cell in row[:-1]] for row in csv.reader(file)][1:]
    near = "Near 1.00 mmol/L the uncertainty is larger: 61 %."
    over = "The uncertainty is larger than the laboratory's target."
    assert rows == [
        ["Glucose", "", "< 10 mmol/L", "10", "%", "2", "Approved", near],
        ["Glucose", "", "≥ 10 mmol/L", "17", "%", "2", "Approved", over],
        ["Sodium", "", "whole measuring range", "2.5", "%", "2", "Not approved", ""],
    ]
    (page,) = pdf_pages(export(tmp_path, "clinicians.pdf")[0].read_bytes())
    assert near in page
    assert "2.5 % 2 Not approved" in page


def test_the_year_offered_holds_every_declaration_and_another_years_draft_names_those_it_lacks(
    glucose, manager, client_of
):
    for name in ("HGB", "WBC"):
        declare(add_results(spread(9, 0.1), test=name, start=datetime(2021, 3, 1)).test, "2026-05-01")
    assert years.default_year() == 2021
    declare(glucose, "2026-05-01")
    assert years.default_year() == timezone.localdate().year
    client = client_of(manager)
    page = page_text(client.get(prepared(manager, year=2021).get_absolute_url()).text)
    assert (
        "were approved later, from another year's results, so this report leaves them out: Glucose." in page
    )
    assert "There are no control results from 2021. The newest are from 30 Apr 2025." in page
    assert "leaves them out" not in client.get(prepared(manager, year=2026).get_absolute_url()).text


@pytest.mark.parametrize("change", [{"unit": "mg/dL"}, {"no_estimate_reason": "Now qualitative"}])
def test_a_declaration_that_no_longer_applies_needs_action_and_is_kept_from_clinicians(
    glucose, tmp_path, change
):
    declare(glucose, "2025-06-01")
    Test.objects.update(**change)
    front = export(tmp_path, "clinicians.csv")[1]
    assert front.handbook == []
    assert rows_of(front, "actions")[0][0].startswith("The declaration no longer applies")


def test_the_figure_before_rounding_does_not_seem_to_round_the_other_way(tmp_path):
    add_results(spread(100, 1.7749))  # U = 3.5498 %, which is 3.550 to three places
    assert "3.5 % 2 3.5498 %" in page_text(export(tmp_path, "report.html")[0].read_text("utf-8"))
