"""The edges of correlation, control rules, lines, analysis of variance and interpretation, on synthetic data."""

from dataclasses import replace
from math import exp, hypot, log, sqrt

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

from labuncert.errors import InputError
from labuncert.metrology import control_rules, line
from labuncert.metrology.anova import precision_by_anova
from labuncert.metrology.correlation import paired_correlation
from labuncert.metrology.decision_limits import at_limit, blank_levels
from labuncert.metrology.estimate import Part
from labuncert.metrology.inputs import Omission, State
from labuncert.metrology.interpretation import (
    ReferenceChange,
    against_limit,
    back_transform,
    compare_absolute,
    compare_results,
    reference_change,
)
from labuncert.metrology.top_down import estimate_test
from tests.support.inputs import estimate, inputs_of, lot, stated

FIRST, NOISE = np.random.default_rng(1).normal(100, 1, (2, 40))
SECOND = FIRST + NOISE


def correlated(one, other):
    return paired_correlation(*((each, estimate_test(each)) for each in (inputs_of(*one), inputs_of(*other))))


def r_of(one, other):
    return approx(np.corrcoef(one, other)[0, 1])


@pytest.mark.parametrize("runs", [29, 30])
def test_a_correlation_needs_thirty_runs(runs):
    one, other = FIRST[:runs], SECOND[:runs]
    assert correlated([lot(one)], [lot(other)]) == (runs, r_of(one, other) if runs == 30 else None)


def test_a_correlation_counts_kept_results_but_neither_excluded_ones_nor_suspects():
    states = [State.EXCLUDED, State.USED, State.KEPT] + [State.USED] * 37
    one = lot([FIRST[0], 150, *FIRST[2:]], states=states)
    assert correlated([one], [lot(SECOND)]) == (38, r_of(FIRST[2:], SECOND[2:]))


def test_each_shared_lot_enters_a_correlation_in_its_own_sds():
    pairs = [(FIRST, SECOND), (10 * FIRST[:20], NOISE[:20])]
    one, other = ([lot(pair[side], level=level) for level, pair in enumerate(pairs)] for side in (0, 1))
    scores = np.concatenate([stats.zscore(pair, axis=1) for pair in pairs], axis=1)
    unshared, constant = lot(FIRST, level=2), lot([5] * 20, level=3)
    assert correlated([*one, unshared, constant], [*other, constant]) == (60, r_of(*scores))


def test_replicates_and_results_of_an_earlier_run_are_not_paired():
    one, other = lot(FIRST), lot(SECOND)
    one[1]["time"][1] = one[1]["time"][0]
    other[1]["time"][2] -= 901
    assert correlated([one], [other]) == (37, r_of(FIRST[3:], SECOND[3:]))


def test_a_result_with_no_sd_has_no_z_score():
    assert control_rules.z_scores(np.array([5.0]), np.array([4.0]), np.array([0.0])).tolist() == [0]


@pytest.mark.parametrize(
    ("z", "other", "seconds", "marked"),
    [
        (2.1, -2.1, 900, True),
        (2.1, -2.1, 901, False),
        (2, -2.1, 0, False),
        (-2.1, 2.1, -900, True),
        (-1.9, 2.1, 0, False),
    ],
)
def test_the_range_rule_is_strict_on_both_sides_within_a_quarter_of_an_hour(z, other, seconds, marked):
    assert control_rules.range_rule(*(np.array([each]) for each in (0, z, seconds, other))).tolist() == [
        marked
    ]


def test_five_duplicates_with_equal_means_have_only_their_repeatability():
    found = precision_by_anova([[9, 11]] * 5)
    assert (found.s_day, found.s_Rw, found.dof) == approx((0, sqrt(2), 5))


def test_a_line_fits_down_to_a_p_of_one_per_cent():
    assert [line.LackOfFit("replicates", 1, (1, 1), p).fits for p in (0.0099, 0.01)] == [False, True]


def test_weighted_replicates_are_set_against_the_line_by_their_variances():
    x, y, u = np.repeat([1, 2, 3], 2), np.array([0, 2, 4, 8, 2, 4]), np.array([1, 1, 2, 2, 1, 1])
    total = sum(((y - np.polyval(np.polyfit(x, y, 1, w=1 / u), x)) / u) ** 2)
    found = line.lack_of_fit(line.fit_line(x.tolist(), y.tolist(), u_y=u.tolist(), weighted=True))
    assert found.statistic == approx((total - 6) / (6 / 3))


def test_stated_uncertainties_give_a_chi_squared_unless_one_is_zero():
    """The line is level at 1, and a parabola explains all of these four but the cubic part."""
    x, y = [1, 2, 3, 4], [0, 2, 2, 0]
    found = line.lack_of_fit(line.fit_line(x, y, u_y=[0.5] * 4))
    assert (found.against, found.statistic, found.p) == ("uncertainties", approx(16), approx(exp(-8)))
    found = line.lack_of_fit(line.fit_line(x, [-1, 5, -1, 1], u_y=[0.5, 0.5, 0.5, 0]))
    assert (found.against, found.statistic) == ("parabola", approx(4 / 20))


def test_a_falling_line_is_read_with_a_positive_uncertainty():
    """Its slope of −3 ± √2 is just over two uncertainties from zero, and its residual SD is √2."""
    found = line.predict_x(line.fit_line([0, 0, 1, 1], [1, -1, -2, -4]), [-1.5])
    assert (found.value, found.u) == approx((0.5, sqrt(2) * sqrt(1 + 1 / 4) / 3))


def test_the_mean_of_readings_on_a_line_and_the_ends_of_its_span():
    fitted = line.fit_line([0, 0, 1, 1], [1, -1, -2, -4])
    assert line.predict_y(fitted, 0.5, 4).u == approx(sqrt(2) * sqrt(1 / 4 + 1 / 4))
    assert [line.predict_y(fitted, x).extrapolated for x in (-0.1, 0, 1, 1.1)] == [True, False, False, True]


def test_a_reading_on_a_weighted_line_scatters_as_its_neighbours_do():
    """Each point lies one uncertainty from the line, so the scale is √(4 / 2)."""
    fitted = line.fit_line([0, 0, 1, 1], [-1, 1, 97, 103], u_y=[1, 1, 3, 3], weighted=True)
    assert line.predict_y(fitted, 1, 1).u == approx(sqrt(2) * hypot(3 / sqrt(2), 3))
    plain = line.fit_line([0, 0, 1, 1], [-1, 1, 97, 103], u_y=[1, 1, 3, 3])
    assert line.predict_y(plain, 1, 1).u == approx(sqrt(10) * sqrt(1 / 2 + 1))


@pytest.mark.parametrize(
    ("mean", "limit", "setup", "near"),
    [
        (0.5, 1, {}, True),
        (0.5, 1.01, {}, False),
        (5, 4, {"scale": "absolute", "log10": True}, True),
        (5, 6.1, {"scale": "absolute", "log10": True}, False),
        (-1, 0.99, {"scale": "absolute"}, True),
        (-1, 1.01, {"scale": "absolute"}, False),
        (1, -0.99, {"scale": "absolute"}, True),
    ],
)
def test_a_level_is_near_within_a_factor_of_two_or_a_decade_or_ten_times_u(mean, limit, setup, near):
    assert at_limit(estimate(stated(0.1, mean), **setup), limit).near == near


def test_an_omitted_level_is_not_the_nearest():
    found = estimate(stated(1), stated(1, 300, level=2), omissions=(Omission(1, 1, "Atypical"),))
    assert at_limit(found, 100).nearest == 300


def test_the_ends_of_the_range_have_a_figure_and_a_part_with_no_level_has_none():
    found = estimate(stated(1), range_low=0.5, range_high=200)
    assert [at_limit(found, limit).U for limit in (0.4, 0.5, 200, 201)] == approx([None, 0.01, 4, None])
    assert at_limit(estimate(stated(1), splits=(200,)), 300).U is None


@pytest.mark.parametrize(("U", "low"), [(100, 5), (150, 4)])
def test_from_a_hundred_per_cent_the_zone_has_no_upper_end(U, low):
    found = at_limit(replace(estimate(stated(1)), parts=(Part(U=U),)), 10)
    assert (found.low, found.high) == (approx(low), None)


def test_a_blank_lies_below_half_the_cut_off():
    found = estimate(*(stated(1, mean, level=mean) for mean in (49, 50, 300)))
    assert [each.mean for each in blank_levels(found, 100)] == [49]


def test_the_log_normal_limits_of_a_change():
    step = 2 * sqrt(2 * (log(1 + 0.3**2) + log(1 + 0.4**2)))
    found = reference_change(30, 40)
    assert (found.log_up, found.log_down) == approx((100 * exp(step) - 100, 100 * exp(-step) - 100))


def test_a_small_rise_is_judged_by_the_upper_limit():
    change = compare_results(0.5, 0.61, ReferenceChange(20, 25, -20), log_normal=True)
    assert (change.significant, change.difference_rel) == (False, approx(22))
    assert compare_absolute(0, 1, 0.1).difference_rel is None


@pytest.mark.parametrize(
    ("value", "U", "limit"), [(0.1 + 0.2, 0.3, 0), (0, 0.3, -0.1 - 0.2), (1e6 + 0.3, 0.3, 1e6)]
)
def test_binary_noise_does_not_take_a_result_off_the_limit(value, U, limit):
    assert against_limit(value, U, limit) == "inconclusive"


@pytest.mark.parametrize(("value", "U"), [(-400, 0.1), (3, 99)])
def test_what_cannot_be_a_logarithm_is_refused(value, U):
    with pytest.raises(InputError, match="too large"):
        back_transform(value, U)


def test_points_on_a_line_show_no_lack_of_fit_whatever_their_size():
    x = [0, 0.1, 0.2, 0.7, 1.3]
    assert line.lack_of_fit(line.fit_line(x, [-1e6 / 3 * each for each in x])) is None


def test_equal_readings_have_no_slope_and_a_weighted_fit_needs_every_uncertainty():
    assert line.fit_line([1, 2, 3], [5, 5, 5]).fitted.slope == 0
    with pytest.raises(InputError, match="above zero for every y"):
        line.fit_line([1, 2, 3], [5, 6, 8], u_y=[1, 0, 1], weighted=True)


def test_a_test_that_never_moved_in_the_shared_runs_has_no_correlation():
    steady = lot([*[100] * 40, *FIRST])
    assert (correlated([lot(FIRST)], [steady]).runs, correlated([lot(FIRST)], [steady]).r) == (40, None)


@pytest.mark.parametrize("offset", [0.1, -0.7, -1.3])
def test_a_line_through_zero_or_below_it_shows_no_lack_of_fit_either(offset):
    x = np.arange(7) / 10
    assert line.lack_of_fit(line.fit_line(x.tolist(), (offset - x / 3 - 0.1).tolist())) is None
