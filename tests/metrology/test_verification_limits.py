"""The rules of docs/verification.md, each on either side of its limit."""

from dataclasses import replace
from math import sqrt

import pytest

from labuncert.metrology.estimate import Part
from labuncert.metrology.inputs import Certificate, Omission, State, SystemGroup, Target
from labuncert.metrology.iso_20914 import ISO_20914
from labuncert.metrology.top_down import estimate_test
from labuncert.metrology.verification import (
    Criteria,
    comparable,
    compare,
    find_gaps,
    find_growth,
    results_since,
    variance_test,
)
from tests.support.inputs import day, estimate, inputs_of, lot, stated
from tests.support.laboratory import spread


def certified(u, system=None, **validity):
    return Certificate(u, relative=True, k=1, system_id=system, **validity)


def outcomes(old, new):
    return [part.outcome for part in compare(old, new, Criteria()).parts]


def by_parts(*parts, method="other"):
    return replace(estimate(stated(1)), levels=(), method=method, parts=parts)


@pytest.mark.parametrize(
    ("share", "method", "outcome", "evidence"),
    [
        (0.51, "cskb", "worse", ("calibrator",)),
        (0.51, "other", "worse", ("other_terms",)),
        (0.49, "cskb", "inconclusive", ()),
        (0.49, "other", "inconclusive", ()),
    ],
)
@pytest.mark.parametrize("size", [1, 0.1])
def test_other_terms_bear_out_a_move_if_they_are_more_than_half_of_it(share, method, outcome, evidence, size):
    """The variance goes from 4 to 14. F is at most 2.3, under the tabulated F(0.975; 10, 10) = 3.72."""
    old = estimate(stated(2 * size, n=11))
    new = estimate(
        stated(sqrt(14 - 10 * share) * size, n=11), certificates=(certified(sqrt(10 * share) * size),)
    )
    (part,) = compare(replace(old, method=method), replace(new, method=method), Criteria()).parts
    assert (part.outcome, part.evidence) == (outcome, evidence)


@pytest.mark.parametrize(
    ("declared_dof", "method_version", "dofs"), [(40, 3, (25, 40)), (None, 3, (25, 50)), (40, 2, (50, 100))]
)
def test_the_f_test_allows_for_autocorrelation_from_version_3_on(declared_dof, method_version, dofs):
    old, new = (
        replace(each, levels=(replace(each.levels[0], effective_dof=dof),))
        for each, dof in ((estimate(stated(1, n=101)), declared_dof), (estimate(stated(2, n=51)), 25))
    )
    test = compare(old, new, Criteria(), method_version=method_version).parts[0].variance_test
    assert (test.new_dof, test.old_dof) == dofs


def test_there_is_no_f_test_against_a_level_with_no_figure():
    assert variance_test(*estimate(stated(1), stated(1, n=5, level=2)).levels) is None


def test_the_f_test_of_interchanged_analysers_is_that_of_the_least_precise_one_in_the_part():
    def year(sd):
        lots = stated(1), stated(sd, 120, system=2), stated(50, 500, level=2), stated(60, system=3)
        setup = {"scale": "absolute", "splits": (200,), "omissions": (Omission(3, None),)}
        return estimate(*lots, system_groups=(SystemGroup((1, 2), interchanged=True),), **setup)

    assert year(2).parts[0].interchanged
    assert pytest.approx(4) == compare(year(2), year(4), Criteria()).parts[0].variance_test.F


def test_a_move_from_or_to_a_figure_of_no_level_needs_no_f_test():
    assert outcomes(by_parts(Part(U=1)), estimate(stated(1))) == ["worse"]
    assert outcomes(estimate(stated(1)), by_parts(Part(U=1))) == ["better"]


@pytest.mark.parametrize(("system", "u_cal"), [(1, 1), (2, 4), (3, 4)])
def test_a_lost_certificate_is_replaced_by_the_system_s_own_or_else_the_largest(system, u_cal):
    old = estimate(stated(3), stated(3, system=2), certificates=(certified(1, 1), certified(4, 2)))
    new = estimate(stated(3, system=system))
    assert compare(old, new, Criteria()).parts[0].declared_u_cal == u_cal
    assert compare(old, replace(new, method="other"), Criteria()).parts[0].declared_u_cal is None


def test_a_figure_that_a_lost_certificate_brings_exactly_to_its_target_meets_it():
    old = estimate(stated(3), certificates=(certified(4),))
    assert outcomes(old, estimate(stated(3), target=Target(10, relative=True))) == ["confirmed"]


@pytest.mark.parametrize(
    ("before", "after", "outcome"), [(None, 0.1, "worse"), (0.1, 0.1, "confirmed"), (0.2, 0.1, "confirmed")]
)
def test_version_2_took_any_move_of_the_calibrator_in_the_same_direction_as_evidence(before, after, outcome):
    old = estimate(stated(2, n=11), certificates=(certified(before),) if before else ())
    new = estimate(stated(3, n=11), certificates=(certified(after),))
    assert compare(old, new, Criteria(), method_version=2).outcome == outcome


def test_a_rise_beyond_a_small_limit_is_worse_too():
    new = estimate(stated(1), certificates=(certified(0.13),))  # 0.84 % more
    assert compare(estimate(stated(1)), new, Criteria(change=0.5)).outcome == "worse"


@pytest.mark.parametrize(
    ("scale", "unit", "expected"),
    [("relative", "mg/dL", True), ("absolute", "mg/dL", False), ("absolute", "mmol/L", True)],
)
def test_only_the_relative_scale_survives_a_change_of_unit(scale, unit, expected):
    assert (
        comparable(estimate(stated(1), scale=scale), estimate(stated(1), scale=scale, unit=unit)) == expected
    )


def test_a_part_is_not_compared_with_its_neighbours():
    same = by_parts(Part(None, 10, 9), Part(10, 20, 1), Part(20, 30, 5), Part(30, None, 9))
    assert outcomes(same, same) == ["confirmed"] * 4


def test_a_declared_range_of_which_a_part_has_lost_its_figure_lacks_data():
    assert outcomes(by_parts(Part(U=5)), by_parts(Part(None, 10, 5), Part(10, None))) == ["insufficient_data"]


def test_limits_that_move_with_the_lots_do_not_bring_in_the_next_level():
    old, new = (
        by_parts(Part(None, at, 10, mean=5), Part(at, None, 4, mean=20), method=ISO_20914) for at in (12, 13)
    )
    assert outcomes(old, new) == ["confirmed", "confirmed"]
    assert outcomes(old, replace(new, method="other")) == ["confirmed", "worse"]


@pytest.mark.parametrize(("sd", "outcome"), [(1.4, "inconclusive"), (2.2, "confirmed")])
def test_only_an_inconclusive_rise_outranks_another_part_s_improvement(sd, outcome):
    old, new = (
        estimate(stated(low), stated(high * 5, 500, n=11, level=2), splits=(200,))
        for low, high in ((8, 2), (4, sd))
    )
    assert (outcomes(old, new), compare(old, new, Criteria()).outcome) == (["better", outcome], "better")


@pytest.mark.parametrize(("count", "short"), [(30, []), (29, [9])])
def test_ten_results_after_the_declared_ones_are_enough_and_a_kept_suspect_counts(count, short):
    declared = estimate(lot(spread(5, 0.1, 20)))
    new = inputs_of(lot(spread(5, 0.1, 30)[:count], states=State.KEPT))
    assert [gap.n for gap in find_gaps(declared, estimate_test(new), new, day(99), starts={})] == short


@pytest.mark.parametrize(("first", "gaps"), [(100, 0), (99, 1)])
def test_a_summary_is_new_if_it_starts_after_the_declared_results(first, gaps):
    new = inputs_of(stated(1, first=first))
    assert len(find_gaps(estimate(stated(1)), estimate_test(new), new, day(300), starts={})) == gaps


def test_what_starts_or_ends_on_the_day_of_a_change_stays():
    certificates = certified(4, valid_to=day(49)), certified(3, valid_to=day(50))
    inputs = inputs_of(stated(1, first=50), stated(9, first=49, number=2), certificates=certificates)
    assert pytest.approx(2 * sqrt(1 + 9)) == estimate_test(results_since(inputs, {1: day(50)})).U


@pytest.mark.parametrize(("sd", "changes"), [(2.4, []), (2.5, [25])])
def test_growth_is_more_than_20_per_cent_in_any_of_the_new_parts(sd, changes):
    new = estimate(stated(sd), stated(5, 500, level=2), splits=(200,))
    assert [each.change for each in find_growth(estimate(stated(2)), new, Criteria())] == changes


def test_another_method_s_growth_loses_the_variance_of_a_failed_run():
    new = estimate(lot([*spread(100, 3, 40), 200]), stated(1, level=2), scale="absolute")
    (part,) = new.parts
    new = replace(new, method="other", parts=(replace(part, U=sqrt(part.U**2 + 8**2)),))
    (grown,) = find_growth(estimate(stated(3), scale="absolute"), new, Criteria())
    assert pytest.approx(10) == grown.U


@pytest.mark.parametrize(
    ("omitted_then", "reason", "grown"),
    [((), "Odd", [200]), ((), "", []), ((Omission(1, 2, "Odd"),), "Odd", [])],
)
def test_a_level_omitted_since_the_declaration_still_counts_as_growth_in_its_own_part(
    omitted_then, reason, grown
):
    def year(sd, omissions):
        lots = stated(2), stated(sd, level=2), stated(5, 500, level=3)
        return estimate(*lots, splits=(200,), omissions=omissions)

    found = find_growth(year(1, omitted_then), year(6, (Omission(1, 2, reason),)), Criteria())
    assert [(each.declared.upper, each.change) for each in found] == [(200, change) for change in grown]


@pytest.mark.parametrize("declared_on_the_second", [True, False])
def test_omitting_a_level_hides_its_growth_only_where_the_declaration_omitted_it_too(declared_on_the_second):
    """Level 2 was omitted on the first system alone, and is now omitted on a second one as well."""
    common = stated(2), stated(2, system=2), stated(9, level=2)
    second = [stated(1, system=2, level=2)] * declared_on_the_second
    old = estimate(*common, *second, omissions=(Omission(1, 2, "Odd"),))
    new = estimate(
        *common, stated(6, system=2, level=2), omissions=(Omission(1, 2, "Odd"), Omission(2, 2, "Odd"))
    )
    assert [each.change for each in find_growth(old, new, Criteria())] == [200] * declared_on_the_second


def test_a_new_level_that_is_omitted_counts_as_growth():
    new = estimate(stated(2), stated(6, level=2), omissions=(Omission(1, 2, "Odd"),))
    assert [each.change for each in find_growth(estimate(stated(2)), new, Criteria())] == [200]
