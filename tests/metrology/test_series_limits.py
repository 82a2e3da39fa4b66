"""The edges of screening a lot and describing its series, on synthetic results."""

from dataclasses import replace
from math import sqrt

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from labuncert.metrology.estimate import Statistics
from labuncert.metrology.inputs import Break, Setup, State, Summary
from labuncert.metrology.lots import Screening
from labuncert.metrology.periods import DAY
from labuncert.metrology.screening import suspects
from labuncert.metrology.series import lot_series, restated, scatter
from tests.support.inputs import YEAR, day, estimate, inputs_of, lot, stated
from tests.support.laboratory import spread

SETUP = Setup("Glucose", period=YEAR)


def screened(*lots):
    return Screening(inputs_of(*lots)).lots[0]


def series_of(own, **setup):
    return lot_series(*own, 0, replace(SETUP, **setup))


def findings_of(series):
    return {each.code: each.amount for each in series.findings}


@pytest.mark.parametrize(("value", "suspect"), [(7.41, False), (7.42, True)])
def test_among_ten_results_a_suspect_is_five_robust_sds_away(value, suspect):
    """The median is 0 and the MAD 1, so the limit is 5 × 1.4826."""
    assert suspects(np.array([-1, -1, -1, -1, 0, 0, 1, 1, 1, value]), 0.01, 5)[-1] == suspect


def test_the_far_side_of_a_step_is_no_outlier_beside_a_steady_lot():
    found = screened(lot(spread(100, 1, 200) + spread(120, 1, 40)), lot(spread(100, 1, 40), level=2))
    assert (found.open_suspect.sum(), found.outlier.sum()) == (40, 0)


def test_excluding_the_far_side_of_a_step_is_trimming_and_excluding_an_outlier_is_not():
    values = [150, *spread(100, 1, 200), *spread(120, 1, 40)]
    found = screened(lot(values, states=[State.EXCLUDED] + [State.USED] * 200 + [State.EXCLUDED] * 40))
    assert np.flatnonzero(found.trimmed).tolist() == list(range(201, 241))


def test_ten_suspects_in_a_row_are_a_shift():
    found = screened(lot(spread(100, 1, 200) + spread(120, 1, 10)))
    assert [each.time for each in found.shifts] == [YEAR.start + 200 * DAY]


def test_a_break_in_one_lot_is_screened_beside_a_lot_with_none():
    values = spread(100, 1, 200) + spread(120, 1, 40)
    found = screened(lot(values, breaks=(Break(YEAR.start + 200 * DAY),)), lot(spread(100, 1, 40), level=2))
    assert not found.open_suspect.any()


@pytest.mark.parametrize(
    ("of", "version", "expected"),
    [
        (Statistics(1, 0.5, 0.1), 3, (None, "sd")),
        (Statistics(2, 0.5, 0.1), 3, (20, "sd")),
        (Statistics(20, 0, 0.1), 3, (None, "sd")),
        (Statistics(20, 0.5, 0.01), 3, (20 / sqrt(12), "resolution")),
        (Statistics(20, 0.5, 0.01), 2, (2, "sd")),
        (Statistics(20, 0.5, 0), 2, (20 / sqrt(12), "resolution")),
    ],
)
def test_a_cv_needs_two_results_and_a_positive_mean_and_is_never_below_the_display_s(of, version, expected):
    assert tuple(scatter(of, 0.1, replace(SETUP, method_version=version))) == approx(expected)


@pytest.mark.parametrize(("n", "pooled", "used"), [(10, False, True), (9, False, False), (9, True, True)])
def test_a_restated_series_needs_ten_results_unless_short_lots_are_pooled(n, pooled, used):
    (series,) = series_of(lot(spread(100, 1, 20)))
    assert restated(series, Statistics(n, 100, 1), replace(SETUP, pool_short_lots=pooled)).used == used


@pytest.mark.parametrize("summary", [False, True])
@pytest.mark.parametrize(
    ("n", "found"), [(9, {"too_few": 9}), (10, {"few": 10}), (14, {"few": 14}), (15, {})]
)
def test_a_series_needs_ten_results_and_should_have_fifteen(n, found, summary):
    (series,) = series_of(stated(1, n=n) if summary else lot(np.resize([99, 100, 101], n)))
    assert (series.used, findings_of(series)) == (n >= 10, found | ({"summary": None} if summary else {}))


@pytest.mark.parametrize(
    ("mean", "scale", "blocked"), [(0, "relative", True), (0.5, "relative", False), (0, "absolute", False)]
)
@pytest.mark.parametrize("summary", [False, True])
def test_only_the_relative_scale_needs_a_positive_mean(mean, scale, blocked, summary):
    (series,) = series_of(stated(1, mean) if summary else lot([mean - 1, mean + 1] * 10), scale=scale)
    assert ("needs_absolute_scale" in findings_of(series), series.used) == (blocked, not blocked)


@pytest.mark.parametrize(("counted", "sd"), [(0, None), (1, None), (2, sqrt(2))])
def test_a_series_that_is_mostly_excluded_keeps_its_counts_and_dates(counted, sd):
    own, results = lot([99, 101, 99], states=[State.USED] * counted + [State.EXCLUDED] * (3 - counted))
    results["time"] += DAY - 1
    (series,) = lot_series(own, results, 7, SETUP)
    assert (series.n, series.sd, series.excluded, series.offset) == (counted, approx(sd), 3 - counted, 7)
    assert (series.first, series.last) == (day(0), day(counted - 1 if counted else 2))
    assert findings_of(series) == {"too_few": counted}


def test_a_series_of_excluded_results_at_midnight_ends_on_the_day_of_its_last():
    assert series_of(lot([99, 101], states=State.EXCLUDED))[0].last == day(1)


def test_each_stretch_has_its_own_largest_shift_with_all_that_lies_on_either_side():
    first, second = spread(100, 1, 40) + spread(103, 1, 40) + spread(97, 1, 40), spread(97, 1, 40)
    first[4] = 200
    early, late = series_of(lot(first + second, breaks=(Break(YEAR.start + 120 * DAY),)))
    assert (early.shift.time, early.shift.before.n, early.shift.after.n) == (YEAR.start + 80 * DAY, 79, 40)
    assert (early.without_suspects.n, late.shift, late.without_suspects) == (119, None, None)


def test_a_shift_with_one_side_excluded_is_not_proposed():
    values = spread(100, 1, 200) + spread(120, 1, 40)
    assert series_of(lot(values, states=[State.USED] * 200 + [State.EXCLUDED] * 40))[0].shift is None


def test_a_drift_is_found_on_either_side_of_a_declared_step_but_not_across_an_open_one():
    ramp = spread(100, 1, 60) + np.linspace(0, 4, 60)
    values = [*ramp, *(ramp + 15)]
    assert [each.trend for each in series_of(lot(values, breaks=(Break(YEAR.start + 60 * DAY),)))] == [1, 1]
    assert [each.trend for each in series_of(lot(values))] == [0]


@pytest.mark.parametrize(
    ("first", "last", "overlaps"), [(-9, -1, False), (-9, 0, True), (19, 29, True), (20, 29, False)]
)
def test_a_summary_that_shares_one_day_with_results_is_left_out(first, last, overlaps):
    summary = Summary(20, 100, 1, day(first), day(last))
    _measured, summarised = series_of(lot(spread(100, 1, 20), summaries=(summary,)))
    assert summarised.used != overlaps


def test_summaries_join_into_one_series_from_the_first_day_to_the_last():
    months = Summary(20, 100, 1, day(0), day(29)), Summary(30, 100, 1, day(30), day(59))
    (series,) = series_of(lot([], summaries=months))
    assert (series.first, series.last, series.n, series.effective_dof) == (day(0), day(59), 50, 49)


@pytest.mark.parametrize(("days", "single"), [(2, True), (3, False)])
def test_a_summary_needs_three_dates(days, single):
    assert ("single_day" in findings_of(series_of(stated(1, days=days))[0])) == single


@pytest.mark.parametrize(("version", "used"), [(2, True), (3, False)])
def test_a_summary_of_over_a_year_counted_before_method_version_3(version, used):
    assert series_of(stated(1, days=400), method_version=version)[0].used == used


@pytest.mark.parametrize(("sd", "found"), [(0, {"zero_sd"}), (0.1, {"coarse"}), (1, set())])
def test_no_scatter_and_scatter_below_the_display_s_are_told_apart(sd, found):
    assert set(findings_of(estimate(stated(sd), resolution=1).series[0])) == {"summary", *found}


def test_a_larger_shift_beyond_a_break_does_not_hide_a_lesser_one():
    values = spread(100, 1, 40) + spread(103, 1, 80) + spread(97, 1, 40)
    found = series_of(lot(values, breaks=(Break(YEAR.start + 80 * DAY),)))
    assert [each.shift.size for each in found] == approx([3, -6], rel=0.02)


def test_a_lot_with_a_summary_beside_its_results_has_its_exclusions_restored_too():
    values, states = [*spread(100, 3, 40), 109], [State.USED] * 40 + [State.EXCLUDED]
    summary = Summary(41, 100, 1, day(100), day(140))
    (part,) = estimate(lot(values, states=states, summaries=(summary,)), scale="absolute").parts
    assert part.U_restored == approx(2 * sqrt((np.var(values, ddof=1) + 1) / 2))
