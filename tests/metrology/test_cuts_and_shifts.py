"""Cuts, shifts and trends of synthetic series against their definitions, worked out the slow way."""

from functools import cache
from itertools import pairwise
from math import sqrt
from typing import NamedTuple

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from labuncert.metrology.cuts import ChangePointFinder, RunningSums
from labuncert.metrology.periods import DAY
from labuncert.metrology.screening import strongest_shift
from labuncert.metrology.segments import Segments
from labuncert.metrology.shifts import find_steps_and_trends
from tests.support.inputs import YEAR
from tests.support.laboratory import spread


class Series(NamedTuple):
    times: np.ndarray
    values: np.ndarray
    step: float = 0.01

    def between(self, start, stop):
        return Series(self.times[start:stop], self.values[start:stop], self.step)

    def variance(self, squares):
        """Two parameters are fitted, and the display's rounding is the least scatter."""
        return max(squares / (len(self.values) - 2), self.step**2 / 12)

    def split(self, at):
        """The sums of squares between and within the two sides, and the step between their means."""
        before, after = self.values[:at], self.values[at:]
        within = squares_of(before) + squares_of(after)
        return squares_of(self.values) - within, within, after.mean() - before.mean()

    def line(self):
        """The sum of squares that a straight line explains, and its rise."""
        days = (self.times - self.times[0]) / DAY
        fitted = np.polyval(np.polyfit(days, self.values, 1), days)
        return squares_of(fitted), fitted[-1] - fitted[0]


def squares_of(values):
    return float(((values - values.sum() / len(values)) ** 2).sum())


def daily(values, step=0.01):
    return Series(YEAR.start + DAY * np.arange(len(values)), np.array(values, float), step)


@cache
def assorted():
    """Three means each, some on a slope, some coarsely displayed, with results that share a time."""
    chance, found = np.random.default_rng(1), []
    for _series in range(40):
        means = chance.normal(50, 1.5, 3).repeat(chance.integers(5, 20, 3))
        times = YEAR.start + DAY * chance.choice([0, 1, 1, 3], len(means)).cumsum()
        values = chance.normal(means) + np.linspace(0, chance.choice([0, 0, 4]), len(means))
        found.append(Series(times, values, chance.choice([0.01, 0.01, 4.5])))
    return found


def end_to_end(series):
    times, values, steps = zip(*series, strict=True)
    return np.concatenate(times), np.concatenate(values), Segments([*map(len, times)]), np.array(steps)


def cuts_of(series, least_size):
    times, values, sizes, steps = end_to_end(series)
    return ChangePointFinder(times, sizes, RunningSums(times, values, sizes), steps**2 / 12).cuts(least_size)


def cuts_by_trying_each(series, least_size, lasting=None):
    times, n = series.times, len(series.times)
    if lasting is None:
        lasting = min(7 * DAY, (times[-1] - times[0]) // 20)
    places = [
        at
        for at in range(10, n - 9)
        if times[at] > times[at - 1] and min(times[at] - times[0], times[-1] - times[at - 1]) >= lasting
    ]
    if not places:
        return []
    at = max(places, key=lambda each: series.split(each)[0])
    _between, within, step = series.split(at)
    size = abs(step) / sqrt(series.variance(within))
    if size < least_size or size / sqrt(1 / at + 1 / (n - at)) <= 4:
        return []
    earlier, later = (
        cuts_by_trying_each(series.between(*ends), least_size, lasting) for ends in ((0, at), (at, n))
    )
    return [*earlier, at, *(at + each for each in later)]


@cache
def expected_cuts(least_size):
    return [cuts_by_trying_each(each, least_size) for each in assorted()]


def shifts_among(series, cuts, least_size):
    """Each one's time and size. The weakest cut goes until all are large, significant, and better than a line."""
    strengths, shifts = [], []
    for (start, at), (_at, stop) in pairwise(pairwise([0, *cuts, len(series.times)])):
        both = series.between(start, stop)
        between, within, step = both.split(at - start)
        variance = both.variance(within)
        size = step / sqrt(variance)
        strengths.append(
            min(abs(size) / least_size, between / variance / 16, (between - both.line()[0]) / variance / 10)
        )
        shifts.append((series.times[at], approx(size)))
    if all(each >= 1 for each in strengths):
        return shifts
    return shifts_among(series, np.delete(cuts, np.argmin(strengths)).tolist(), least_size)


@pytest.mark.parametrize("least_size", [0.75, 2])
def test_each_cut_is_the_best_one_and_has_a_t_over_4(least_size):
    assert cuts_of(assorted(), least_size) == expected_cuts(least_size)
    assert {len(each) for each in expected_cuts(least_size)} >= {0, 1, 2}


@pytest.mark.parametrize("least_size", [1.5, 4])
def test_the_shifts_are_the_cuts_that_pass_every_test(least_size):
    cuts = expected_cuts(least_size / 2)
    expected = [shifts_among(*pair, least_size) for pair in zip(assorted(), cuts, strict=True)]
    courses = find_steps_and_trends(*end_to_end(assorted()), least_size)
    assert [[(each.time, each.size) for each in course.shifts] for course in courses] == expected
    assert 0 < sum(map(len, expected)) < sum(map(len, cuts))


@pytest.mark.parametrize(("t", "cuts"), [(3.99, []), (4.01, [10])])
def test_ten_results_on_each_side_are_enough_for_a_cut(t, cuts):
    series = daily(spread(50, 1, 10) + spread(50 + t * sqrt(2 / 10), 1, 10))
    assert cuts_of([series], 0.75) == [cuts]


@pytest.mark.parametrize("short_by", [0, 1])
@pytest.mark.parametrize(("span", "lasting"), [(200, 7), (100, 5)])
def test_each_side_of_a_cut_lasts_a_week_or_a_twentieth_of_the_series(span, lasting, short_by):
    edge = lasting * DAY - short_by
    seconds = np.concatenate([np.linspace(0, edge, 10, endpoint=False), np.linspace(edge, span * DAY, 60)])
    seconds, values = seconds.astype(int), np.array(spread(60, 1, 10) + spread(50, 1, 60))
    early, late = Series(YEAR.start + seconds, values), Series(YEAR.start - seconds[::-1], values[::-1])
    cuts = cuts_of([early, late, early], 0.75)
    assert [10 in cuts[0], 60 in cuts[1], 10 in cuts[2]] == [not short_by] * 3


def test_a_shift_describes_both_its_sides_and_the_strongest_may_be_a_fall():
    series = daily(spread(100, 1, 30) + spread(104, 2, 20) + spread(90, 1, 40))
    shift = strongest_shift(*series, 1.5)
    sides = [(each.n, each.mean, each.sd) for each in (shift.before, shift.after)]
    assert sides == [approx((20, 104, 2)), approx((40, 90, 1))]


def sloping(n, rise, step=0.01):
    """The line's rise is this, and the SD about it 1: the pattern + − − + has neither mean nor slope."""
    return daily(50 + np.resize([1, -1, -1, 1], n) * sqrt((n - 2) / n) + np.linspace(0, rise, n), step)


def trend_of(series, results=None):
    (course,) = find_steps_and_trends(*end_to_end([series]), 1.5)
    return course.trend(YEAR.start, YEAR.start + (results or len(series.times)) * DAY, 1.5)


@pytest.mark.parametrize(("t", "sign"), [(3.99, 0), (4.01, 1), (-4.01, -1)])
def test_a_trend_has_a_t_over_4(t, sign):
    assert trend_of(sloping(400, t / sqrt(squares_of(np.linspace(0, 1, 400))))) == (sign, None)


@pytest.mark.parametrize(
    ("rise", "step", "drifts"),
    [(2.99, 0.01, False), (3.01, 0.01, True), (5.9, 6.93, False), (6.1, 6.93, True)],
)
def test_a_drift_rises_by_two_shifts(rise, step, drifts):
    """A display step of 6.93 alone makes an SD of 2."""
    sign, drift = trend_of(sloping(100, rise, step))
    assert (sign, drift and (drift.rise, drift.detrended.sd)) == (1, approx((rise, 1)) if drifts else None)


def test_a_trend_needs_twenty_results():
    assert [trend_of(sloping(20, 30), results)[0] for results in (19, 20)] == [0, 1]


def test_a_later_stretch_has_a_trend_of_its_own():
    (course,) = find_steps_and_trends(
        *end_to_end([daily([*spread(70, 1, 40), *sloping(20, 30).values])]), 1.5
    )
    drift = course.trend(YEAR.start + 40 * DAY, YEAR.start + 60 * DAY, 1.5)[1]
    assert (drift.rise, drift.detrended.n, drift.detrended.mean) == approx((30, 20, 65))
    assert course.trend(YEAR.start + 41 * DAY, YEAR.start + 60 * DAY, 1.5) == (0, None)


@pytest.mark.parametrize("factor", [0.001, -1000])
def test_shifts_and_drifts_do_not_depend_on_the_unit_or_the_direction(factor):
    def scaled(series):
        return Series(series.times, factor * series.values, abs(factor) * series.step)

    shift = strongest_shift(*scaled(daily(spread(50, 1, 20) + spread(54, 1, 20))), 1.5)
    assert (shift.size, shift.before.sd) == approx((np.sign(factor) * 4, abs(factor)))
    drift = trend_of(scaled(sloping(100, 4)))[1]
    assert (drift.rise, drift.detrended.sd) == approx((4 * factor, abs(factor)))
    assert trend_of(scaled(sloping(100, 1))) == (0, None)


@pytest.mark.parametrize(("step", "found"), [(2.2, 0), (2.4, 2)])
def test_a_step_that_returns_is_found_if_its_first_cut_is_half_a_shift(step, found):
    """Cut at one end alone, the two steps are 0.73 and 0.78 of the SD that is left."""
    series = daily(spread(50, 1, 200) + spread(50 + step, 1, 160) + spread(50, 1, 200))
    _between, within, rise = series.split(200)
    assert (abs(rise) / sqrt(series.variance(within)) > 0.75) == bool(found)
    (course,) = find_steps_and_trends(*end_to_end([series]), 1.5)
    assert len(course.shifts) == found
