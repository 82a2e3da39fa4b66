"""The workbook's formulas for the methods that allow for bias and for calculated tests, in LibreOffice."""

import math
from math import hypot, sqrt

import pytest

from labuncert.budgets.calculated.defining import define
from labuncert.budgets.calculated.definition import Definition, Link, Term
from labuncert.catalog.models import Calibrator, Certificate, Test
from labuncert.core.access import COMMAND_LINE
from labuncert.estimates import shaping
from tests.reports.spreadsheets import assert_same, recalculated, sheets_of
from tests.reports.support import declare, export
from tests.support import bias
from tests.support.declared import declared_test
from tests.support.laboratory import add_results, spread

# By hand. Each level has a CV of 3 % at 5 mmol/L; each study has u_ref = 0.05 and SD / √n = 0.02.
U_B = hypot(0.05, 0.02)
EXPECTED = {
    "EQA": [2 * sqrt(3**2 + 4**2 + 1**2), 2 * sqrt(2**2 + 5**2 + (1.25 * 8 / 5) ** 2)],
    "EQA, absolute": [2 * sqrt(0.15**2 + 0.2**2 + (0.4 / 4) ** 2)],
    "ISO": [200 * sqrt((0.15**2 + 0.3**2) / 2 + 0.1**2) / 5.25, 200 * hypot(0.4, 0.1) / 20],
    "ISO, absolute": [2 * hypot(0.15, 0.02 * 10)],
    "Provisional": [200 * sqrt(4.5) / 12],
    "Added": [2 * sqrt(3**2 + 1**2 + 5**2 - 2**2 / 2)],
    "COFRAC": [2 * sqrt(3**2 + 3**2 / 3 + 2)],
    # The line is y = x + 0.2 with residuals of ± 0.1, about a mean of 5.5.
    "Regression": [200 * sqrt(8 * 0.1**2 / 6 + 0.2**2) / 5.5],
    "Small bias": [2 * sqrt(3**2 + (20 * U_B) ** 2 + 1**2)],
    "Large bias": [100 * (1.7 * hypot(0.03 * 5.5, U_B) + 0.5) / 4.4],
    # A relative U_e is largest in the unit at the end of its range that is furthest from zero.
    "Absolute, rising": [2 * hypot(15 / 5.05, 20 * U_B, 1) * 8 / 100],
    "Absolute, falling": [2 * hypot(15 / 5.05, 20 * U_B, 1) * 9 / 100],
    # The middle range holds the study with the smaller figure, and touches both others.
    "Three studies": [1.7 * hypot(0.15, U_B) + 0.5, 2 * hypot(0.15, U_B), 1.7 * hypot(0.15, U_B) + 0.7],
    "Raised switch": [2 * sqrt(3**2 + (20 * U_B) ** 2 + 2**2)],
    "Entered SD": [1.7 * hypot(100 * 0.11 / 5.5, 20 * U_B) + 10],
    "Subtracted": [200 * hypot(0.15, U_B) / 4.5],
    "Recovery": [2 * hypot(3, 100 * hypot(0.02 / 5.5, 0.05 / 5))],
    # The level lies midway between two materials, on a line of slope 1.1.
    "Two points": [200 * hypot(0.15, hypot(0.02, 1.1 * 0.05) / sqrt(2)) / 1.1 / 4],
    "Reproducibility": [2 * sqrt(4**2 - 2**2 + 2**2 / 2 + 1**2)],
    "Power": [20.0],
    "Difference": [2 * hypot(0.05 * 8, 0.3)],
    "Branches": [2 * 0.05 / math.log(2)],
    "Corner": [10.0],
    "Correlated": [2 * sqrt(0.4**2 + 0.15**2 - 2 * 0.5 * 0.4 * 0.15)],
}


def choose(test, method):
    shaping.choose_method(COMMAND_LINE, Test.objects.get(pk=test.pk), method, reason="Agreed")


@pytest.fixture
def every_method(glucose, specialist):
    test = bias.glucose("EQA")
    add_results(spread(20, 0.4), test="EQA", level="2")
    shaping.split_range(COMMAND_LINE, test, [10], reason="Dissimilar")
    consensus = {"U_assigned": None, "k": None}
    for low, high in ((5.2, 21), (4.8, 19)):
        bias.eqa_round(test, low)
        bias.eqa_round(test, high, 20, **consensus, s_R_rel=8, participants=25, robust=True)
    choose(test, "eqa")
    test = bias.glucose("EQA, absolute")
    Test.objects.filter(pk=test.pk).update(scale="absolute")
    bias.eqa_round(test, 5.2, U_assigned=None, s_R=0.4, participants=16)
    choose(test, "eqa")

    test = bias.glucose("ISO")
    add_results(spread(5.5, 0.3), test="ISO", lot="002")
    add_results(spread(20, 0.4), test="ISO", level="2")
    stated = {"value": 10, "uncertainty": 0.2, "k": 2, "relative": False}
    Certificate.objects.create(calibrator=Calibrator.objects.create(name="Cal"), test=test, **stated)
    choose(test, "iso_20914")
    test = bias.glucose("ISO, absolute")
    Test.objects.filter(pk=test.pk).update(scale="absolute")
    stated |= {"uncertainty": 4, "relative": True}
    Certificate.objects.create(calibrator=Calibrator.objects.get(name="Cal"), test=test, **stated)
    choose(test, "iso_20914")
    bias.precision_study(bias.bare_test("Provisional"))
    test = bias.glucose("Added")
    bias.addition(test, "term", u=1)
    bias.addition(test, "count", count=400)
    bias.addition(test, "replicates", u=2, count=2)
    test = bias.glucose("COFRAC")
    for result in (5.1, 5.2):
        bias.eqa_round(test, result)
    choose(test, "iqc_eqa")
    test = bias.bare_test("Regression")
    for assigned in (4, 5, 6, 7):
        for deviation in (0.1, 0.3):
            bias.eqa_round(test, assigned + deviation, assigned)
    choose(test, "eqa_regression")

    for name, mean, more in (
        ("Small bias", 5.05, {}),
        ("Large bias", 5.5, {"model": "absolute"}),
        ("Raised switch", 5.1, {"raised_switch": True}),
        ("Entered SD", 5.5, {"routine_sd": 0.11, "routine_n": 100}),
    ):
        choose(bias.study(bias.material(bias.glucose(name)), mean, **more).test, "uncorrected_bias")
    routine = {"routine_sd": 0.15, "routine_n": 100, "model": "absolute"}
    for name, studies in {
        "Absolute, rising": [(5, 5.05, 1, 8, {})],
        "Absolute, falling": [(5, 5.05, -9, 8, {})],
        "Three studies": [(2, 2.5, 1, 4, routine), (5, 5, 4, 6, routine), (8, 8.7, 6, 9, routine)],
    }.items():
        test = bias.glucose(name)
        Test.objects.filter(pk=test.pk).update(scale="absolute")
        test.refresh_from_db()
        for true, mean, low, high, more in studies:
            bias.study(bias.material(test, true), mean, valid_low=low, valid_high=high, **more)
        choose(test, "uncorrected_bias")
    for name, model, points in (
        ("Subtracted", "absolute", [(5, 5.5)]),
        ("Recovery", "relative", [(5, 5.5)]),
        ("Two points", "absolute", [(2, 2.8), (6, 7.2)]),
    ):
        test = bias.glucose(name)
        bias.correction(*(bias.study(bias.material(test, true), mean, model=model) for true, mean in points))
        choose(test, "corrected_bias")
    test = bias.glucose("Reproducibility")
    bias.reproducibility(bias.study(bias.material(test), 5.05), replicates=2, terms=[["Sampling", 1]])
    choose(test, "reproducibility")

    declare(glucose, "2025-06-01")  # u = 5 %
    for name, scale, equation, sets in (
        ("Power", "relative", "y = -g^2 * -s / s", [5]),
        ("Difference", "absolute", "y = g - s", [5, 8]),
        ("Branches", "absolute", "y = if(g > 1 and not s < 0; log2(g) + cbrt(-8); 1e-7 * s)", [5]),
        ("Corner", "relative", "y = max(g; 5) + 0 * s", [5.0]),
    ):
        terms = (Term("g", glucose.pk), Term("s", u=0.3))
        values = tuple({"g": g, "s": 2} for g in sets)
        define(specialist, Test(name=name, scale=scale), Definition(equation, terms, values))
    terms = (Term("g", glucose.pk), Term("h", declared_test("Other", "mmol/L", (5, 0.15)).pk))
    linked = Definition("y = g - h", terms, ({"g": 8, "h": 5},), correlations=(Link("g", "h", 0.5),))
    define(specialist, Test(name="Correlated", scale="absolute"), linked)


def test_libreoffice_gets_the_figure_of_every_other_method(every_method, tmp_path):
    path = export(tmp_path, "report.xlsx")[0]
    ours, theirs = sheets_of(path), recalculated(path)
    for name, figures in EXPECTED.items():
        rows = [row for row in theirs["Tests"] if row[0] == name]
        assert [row[3] for row in rows] == pytest.approx(figures, rel=1e-7), name
        assert {row[5] for row in rows} == {0}, name
    for name in ("Tests", "Other methods, formulas"):
        assert_same(ours[name], theirs[name], 1e-7)
