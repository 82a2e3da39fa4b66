"""The edges of a budget's figures and warnings."""

import math
from math import sqrt

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

from labuncert.errors import InputError
from labuncert.metrology.budget import Budget, Correlation, Quantity, Source, evaluate
from labuncert.metrology.budget.components import coverage_factor, resolve
from labuncert.metrology.budget.inputs import Calibration
from labuncert.metrology.budget.sampling import Sampler


def normal(name, value, u, dof=None):
    return Quantity(name, value, (Source("standard", u, dof=dof),))


def linear(equation, *inputs, method="gum", **rest):
    return evaluate(Budget(equation, inputs, **rest), method)


def drawn(equation, *inputs, trials=40_000, **rest):
    return evaluate(Budget(equation, inputs, **rest), "monte_carlo", trials=trials)


def test_the_coverage_lies_from_50_to_99_99_per_cent():
    assert (coverage_factor(50, None), coverage_factor(99.99, None)) == approx((0.6745, 3.8906), abs=1e-4)
    with pytest.raises(InputError, match="from 50"):
        coverage_factor(99.995, None)


@pytest.mark.parametrize(
    "source",
    [
        Source("standard", 10, relative=True, dof=1),
        Source("observations", relative=True, observations=(9, 11)),
    ],
)
def test_a_relative_source_of_a_negative_input_is_positive(source):
    assert [(each.u, each.dof) for each in resolve(Quantity("x", -20, (source,))).components] == [
        approx((2, 1))
    ]


@pytest.mark.parametrize(("value", "outside"), [(0.9, True), (1, False), (3, False), (3.1, True)])
def test_one_input_beyond_its_standards_is_warned_of(value, outside):
    source = Source("line", calibration=Calibration((1, 2, 3), (10, 20.1, 30), (20,)))
    assert (
        "extrapolated" in linear("x + y", Quantity("x", value, (source,)), normal("y", 1, 1)).warnings
    ) == outside


@pytest.mark.parametrize("method", ["gum", "kragten", "central"])
@pytest.mark.parametrize(("equation", "slope"), [("abs(3 * x)", -3), ("if(x < 0, 5 * x, x)", 5)])
def test_the_sensitivity_is_that_of_the_branch_taken(equation, slope, method):
    assert linear(equation, normal("x", -2, 0.1), method=method).contributions[0].sensitivity == approx(slope)


def test_an_input_on_a_threshold_is_warned_of_beside_another():
    assert "not_smooth" in linear("if(x < 2, 0, 1) + y", normal("x", 2, 0.1), normal("y", 1, 1)).warnings


@pytest.mark.parametrize("equation", ["min(x, 2)", "max(x, 2)"])
def test_a_kink_has_the_slope_of_its_steeper_side(equation):
    assert linear(equation, normal("x", 2, 0.1)).u == approx(0.1)


@pytest.mark.parametrize(("share", "curved"), [(0.099, False), (0.101, True)])
def test_curvature_counts_from_a_tenth_of_the_variance(share, curved):
    """At x = 1, x² has a linear variance of 4 u², and 2 u⁴ more; x y has 2 u², and u⁴ more."""
    u = sqrt(2 * share)
    assert ("nonlinear" in linear("x^2", normal("x", 1, u)).warnings) == curved
    assert ("nonlinear" in linear("x * y", normal("x", 1, u), normal("y", 1, u)).warnings) == curved


def test_the_product_of_the_least_certain_inputs_is_found_among_many():
    sure = [normal(name, -0.1, 0.001) for name in "abcde"]
    assert (
        "nonlinear"
        in linear("a + b + c + d + e + x * y", *sure, normal("x", 1, 1), normal("y", 1, 1)).warnings
    )


def test_an_unused_input_adds_nothing():
    assert linear("x", normal("x", 1, 3), normal("y", 1, 4)).u == approx(3)


def test_correlated_inputs_have_the_fewer_degrees_of_freedom():
    inputs = normal("a", 1, 1, 4), normal("b", 1, 1, 30)
    assert linear("a + b", *inputs, correlations=(Correlation("a", "b", 0.5),)).dof == approx(4)


@pytest.mark.parametrize(("dof", "few"), [(9, True), (10, False)])
def test_under_ten_degrees_of_freedom_are_few(dof, few):
    assert ("few_dof" in linear("x", normal("x", 1, 1, dof)).warnings) == few


def test_a_correlation_lies_from_minus_one_to_one():
    inputs = normal("a", 1, 3), normal("b", 1, 1)
    assert linear("a + b", *inputs, correlations=(Correlation("a", "b", -1),)).u == approx(2)
    for r in (-1.1, 1.1):
        with pytest.raises(InputError, match="1"):
            linear("a + b", *inputs, correlations=(Correlation("a", "b", r),))


def test_paired_groups_join_only_where_they_share_an_input():
    """Each input's observations are 1, 2 and 3, times a factor, so those that are paired add up in full."""
    inputs = [
        Quantity(
            name, sources=(Source("observations", observations=(size, 2 * size, 3 * size), of_mean=False),)
        )
        for size, name in enumerate("abcde", 1)
    ]
    paired = ("a", "b"), ("d", "e"), ("b", "c")
    assert linear("a + b + c + d + e", *inputs, paired=paired).u == approx(np.hypot(6, 9))


@pytest.mark.parametrize("equation", ["abs(x)", "-abs(x)"])
def test_the_linear_method_fails_where_either_end_of_its_interval_does(equation):
    """One end is at 2.96 by both methods. The other is at 0.05, and not at −0.96."""
    result = drawn(equation, normal("x", 1, 1))
    verdict = result.simulation.verdict
    assert sorted((verdict.d_low, verdict.d_high)) == approx([0, 1.01], abs=0.04)
    assert (verdict.tolerance, verdict.holds, "linear_fails" in result.warnings) == (0.5, False, True)


@pytest.mark.parametrize(
    ("floor", "one", "two"),
    [(-1.95, True, True), (-1.8, True, False), (-1.55, True, False), (-1.35, False, False)],
)
def test_the_linear_method_holds_within_half_a_unit_of_the_last_digit_of_u(floor, one, two):
    """The floor moves the lower end in from −1.96, against tolerances of 0.5 and 0.05."""
    verdict = drawn(f"max(x, {floor})", normal("x", 0, 1)).simulation.verdict
    assert (verdict.holds, verdict.holds_to_two_digits) == (one, two)


def test_the_scatter_of_few_trials_does_not_fail_a_linear_model():
    assert drawn("x", normal("x", 0, 9), trials=1000).simulation.verdict.holds_to_two_digits


def test_the_summary_of_a_skewed_distribution():
    result, exact = drawn("exp(x)", normal("x", 0, 0.5)), stats.lognorm(0.5)
    low, high = exact.interval(0.95)
    assert (result.value, result.u, result.simulation.median) == approx(
        (exact.mean(), exact.std(), 1), rel=0.02
    )
    assert (result.U, result.k) == approx(((high - low) / 2, (high - low) / 2 / exact.std()), rel=0.03)
    shortest = result.simulation.shortest_low, result.simulation.shortest_high
    assert exact.cdf(shortest[1]) - exact.cdf(shortest[0]) == approx(0.95, abs=0.004)


def test_the_summary_is_that_of_the_trials(monkeypatch):
    """The squares of 1 to 1,000 stand in for the draws, so that every statistic is exact."""
    trials = np.arange(1.0, 1001) ** 2
    monkeypatch.setattr(Sampler, "draw", lambda *_arguments: {"x": trials.copy()})
    result = drawn("x", normal("x", 1, 1), trials=1000)
    assert (result.value, result.u) == approx((trials.mean(), trials.std(ddof=1)), rel=1e-12)
    assert [result.low, result.simulation.median, result.high] == approx(
        np.quantile(trials, [0.025, 0.5, 0.975])
    )


@pytest.mark.parametrize(("last", "unstable"), [(7.2, False), (7.3, True), (-7.3, True)])
def test_u_is_unstable_where_one_trial_gives_a_twentieth_of_the_variance(monkeypatch, last, unstable):
    """7.2² / (999 + 7.2²) is 4.93 %, and 7.3 gives 5.06 %."""
    trials = 100 + np.append(np.resize([1, -1], 999), last)
    monkeypatch.setattr(Sampler, "draw", lambda *_arguments: {"x": trials.copy()})
    assert ("unstable_u" in drawn("x", normal("x", 100, 1), trials=1000).warnings) == unstable


@pytest.mark.parametrize(("dof", "unstable"), [(2, True), (None, False)])
def test_student_s_t_of_two_degrees_of_freedom_has_no_variance(dof, unstable):
    result = drawn("x + y", normal("x", 0, 1e-6, dof), normal("y", 0, 1), trials=2000)
    assert ("unstable_u" in result.warnings) == unstable


@pytest.mark.parametrize(
    ("kinds", "r", "approximate"),
    [
        (("standard",) * 2, 0.5, False),
        (("rectangular",) * 2, 0.5, True),
        (("standard", "triangular"), 0.5, True),
        (("rectangular",) * 2, None, False),
    ],
)
def test_only_a_correlation_of_normal_inputs_is_drawn_exactly(kinds, r, approximate):
    inputs = [Quantity(name, 1, (Source(kind, 1),)) for name, kind in zip("ab", kinds, strict=True)]
    correlations = (Correlation("a", "b", r),) if r else ()
    result = drawn("a + b + c", *inputs, normal("c", 1, 1), trials=1000, correlations=correlations)
    assert ("correlation_approximate" in result.warnings) == approximate


@pytest.mark.parametrize(
    ("equation", "x", "slope"), [("2^x", 3, 8 * np.log(2)), ("x^0 + x", 3, 1), ("0^x + x", 3, 1)]
)
def test_the_slope_of_a_power(equation, x, slope):
    assert linear(equation, normal("x", x, 0.01)).contributions[0].sensitivity == approx(slope)


def test_a_correlation_of_inputs_with_unlike_degrees_of_freedom_is_approximate():
    inputs = normal("a", 1, 1, 30), normal("b", 1, 1, 40)
    result = drawn("a + b", *inputs, trials=1000, correlations=(Correlation("a", "b", 0.5),))
    assert "correlation_approximate" in result.warnings


FUNCTIONS = {
    name: getattr(math, name)
    for name in ("sqrt", "cbrt", "exp", "log10", "log2", "sin", "cos", "tan", "asin", "acos", "atan")
}
BY_HAND = {f"{name}(x)": function for name, function in FUNCTIONS.items()} | {
    "ln(x)": math.log,
    "(x + 3 * x) / (2 - x)": lambda x: 4 * x / (2 - x),
    "-x": lambda x: -x,
}


@pytest.mark.parametrize("equation", list(BY_HAND))
def test_each_derivative_is_the_slope_of_its_function(equation):
    function = BY_HAND[equation]
    slope = (function(0.3 + 1e-6) - function(0.3 - 1e-6)) / 2e-6
    assert linear(equation, normal("x", 0.3, 0.001)).contributions[0].sensitivity == approx(slope)


@pytest.mark.parametrize(("u", "tolerance"), [(0.94, 0.05), (0.96, 0.5)])
def test_the_tolerance_goes_by_u_after_it_is_rounded_to_one_digit(u, tolerance):
    assert drawn("x", normal("x", 0, u), trials=1000).simulation.verdict.tolerance == approx(tolerance)


@pytest.mark.parametrize(("width", "holds"), [(3.898, False), (3.901, True), (4.366, True), (4.369, False)])
def test_an_end_may_be_off_by_the_tolerance_and_three_sds_of_its_place_among_the_trials(
    monkeypatch, width, holds
):
    """Evenly spaced trials of this width stand in for the draws. Their 97.5 % point is at 0.475 of it from the
    middle, give or take 3 √(0.025 × 0.975 / 1000) = 0.0148, against the linear 1.96 ± 0.05.
    """
    monkeypatch.setattr(Sampler, "draw", lambda *_arguments: {"x": np.linspace(-width / 2, width / 2, 1000)})
    assert drawn("x", normal("x", 0, 1), trials=1000).simulation.verdict.holds_to_two_digits == holds


def test_each_end_of_an_interval_needs_ten_trials_beyond_it():
    assert drawn("x", normal("x", 0, 1), trials=2000, coverage=99).simulation.trials == 2000
    with pytest.raises(InputError, match="2000"):
        drawn("x", normal("x", 0, 1), trials=1999, coverage=99)


def test_the_histogram_leaves_out_a_thousandth_at_each_end(monkeypatch):
    monkeypatch.setattr(Sampler, "draw", lambda *_arguments: {"x": np.arange(10_001.0)})
    edges = drawn("x", normal("x", 0, 1), trials=10_001).simulation.histogram.edges
    assert (edges[0], edges[-1]) == approx((10, 9990))


@pytest.mark.parametrize("value", [1e15, -1e15])
def test_a_step_that_would_be_lost_in_rounding_is_refused(value):
    with pytest.raises(InputError, match="too small beside its value"):
        linear("x", normal("x", value, 1), method="kragten")
