"""The edges of each method's figure and findings, from synthetic facts and without a database."""

import re
from dataclasses import replace
from datetime import timedelta
from math import hypot, sqrt

import pytest
from pytest import approx  # noqa: PT013

from labuncert.alternatives import facts
from labuncert.alternatives.comparison import by_method, compare
from labuncert.alternatives.conditions import assess_correction
from labuncert.alternatives.methods import TABLE
from labuncert.alternatives.methods.base import Alternative, Evidence, largest_imprecision, with_replaced
from labuncert.alternatives.methods.corrected_bias import correction_formula
from labuncert.alternatives.methods.eqa import u_ref_formula
from labuncert.alternatives.methods.precision_study import iqc_suffices
from labuncert.alternatives.methods.samples import doubtful_samples
from labuncert.alternatives.methods.uncorrected_bias import U_e_on_scale, uncorrected
from labuncert.alternatives.studies import assess
from labuncert.metrology import bias
from labuncert.metrology.inputs import Certificate, SystemGroup
from tests.support.bias import by_regression
from tests.support.inputs import YEAR, codes, estimate, lot, stated

ASSIGNED = [3, 4, 5, 6, 7, 8, 9, 10]
RESULTS = [3.1, 3.9, 5.2, 6.1, 6.9, 8.3, 9.1, 10.4]


def by(method, found, **given):
    known = facts.Facts(**given)
    corrections = tuple(assess_correction(each, found) for each in known.corrections)
    return TABLE[method].calculate(Evidence(known, corrections=corrections), found)


def figures(alternative):
    return [part.U for part in alternative.parts]


def no_iqc(**setup):
    return estimate(lot([]), **setup)


def samples(assigned, results, first_id=0, days_ago=0, **more):
    day = YEAR.last - timedelta(days=days_ago)
    return tuple(
        facts.RoundFacts(pk, f"R{pk}", day, bias.Round(x, y, U_assigned=0, k=2), **more)
        for pk, (x, y) in enumerate(zip(assigned, results, strict=True), first_id)
    )


def four_per_cent_high(count):
    return samples([100] * count, [104] * count)


@pytest.mark.parametrize(
    ("method", "count", "lacks"),
    [
        ("eqa", 0, "no_rounds"),
        ("eqa", 1, ""),
        ("iqc_eqa", 0, "no_rounds"),
        ("iqc_eqa", 1, "one_round"),
        ("iqc_eqa", 2, ""),
    ],
)
def test_how_many_samples_a_method_needs(method, count, lacks):
    assert by(method, estimate(stated(3)), rounds=four_per_cent_high(count)).lacks == lacks


@pytest.mark.parametrize(
    ("method", "U", "lacks"),
    [("eqa", 10, "part_without_rounds"), ("iqc_eqa", 2 * sqrt(9 + 16 / 3), "part_with_one_round")],
)
def test_each_part_needs_samples_and_a_control_level(method, U, lacks):
    split = estimate(stated(3), stated(3, 300, level=2), splits=(50, 200))
    found = by(method, split, rounds=four_per_cent_high(2) + samples([10, 10], [11, 11]))
    assert (figures(found), found.lacks) == ([None, approx(U), None], lacks)
    assert by(method, no_iqc(), rounds=four_per_cent_high(2)).lacks == "no_iqc"


def test_six_samples_are_advised_and_each_should_state_its_uncertainty():
    rounds, found = four_per_cent_high(6), estimate(stated(3))
    assert codes(by("eqa", found, rounds=rounds)) == set()
    unstated = (*rounds[:4], replace(rounds[4], states_u_ref=False))
    assert codes(by("eqa", found, rounds=unstated)) == {"few_rounds", "eqa_no_u_ref"}


def doubted(count, U, swapped=()):
    """The figure is 10 without the second sample, and U with it."""
    rounds = four_per_cent_high(5)
    pairs = [(rounds[first], rounds[second]) for first, second in swapped]
    found = doubtful_samples(rounds[:count], lambda used: U if rounds[1] in used else 10, pairs)
    return [each.level for each in found]


@pytest.mark.parametrize(
    ("count", "U", "found"), [(3, 12.1, ["R1"]), (3, 11.9, []), (3, 7.9, ["R1"]), (2, 30, []), (3, None, [])]
)
def test_one_sample_of_three_or_more_may_move_the_figure_by_a_fifth(count, U, found):
    assert doubted(count, U) == found


def test_a_swapped_pair_is_named_once_if_either_sample_is_used():
    assert doubted(3, 30, [(0, 1), (2, 3), (3, 4)]) == ["R0 ↔ R1", "R2 ↔ R3"]


@pytest.mark.parametrize(("days_ago", "lacks"), [(729, ""), (730, "under_eight_rounds")])
@pytest.mark.parametrize("period", [YEAR, None, replace(YEAR, last=YEAR.first)])
def test_the_regression_takes_the_two_years_up_to_the_newest_sample(days_ago, lacks, period):
    rounds = samples([3], [3.1], days_ago=days_ago) + samples(ASSIGNED[1:7], RESULTS[1:7], 1, days_ago=9)
    rounds += samples([10], [10.4], 7)
    assert by("eqa_regression", no_iqc(period=period), rounds=rounds).lacks == lacks


def test_the_regression_takes_no_samples_from_two_years_before_the_period_ends():
    assert not by("eqa_regression", no_iqc(), rounds=samples(ASSIGNED, RESULTS, days_ago=730)).has_figure


def test_the_regression_counts_what_the_z_score_leaves_out_and_needs_a_line_in_each_part():
    rounds = samples(ASSIGNED, RESULTS) + samples([5], [9], 8, z=3.5)
    found = by("eqa_regression", no_iqc(splits=(50,)), rounds=rounds)
    assert (figures(found), found.lacks) == ([approx(by_regression(ASSIGNED, RESULTS)), None], "no_line")
    assert {each.code: each.amount for each in found.findings} == {"eqa_beyond_z": 1}
    assert codes(by("eqa_regression", no_iqc(), rounds=rounds[:8])) == set()


def test_results_that_equal_their_assigned_values_give_no_line():
    found = by("eqa_regression", no_iqc(), rounds=samples(ASSIGNED, ASSIGNED))
    assert (figures(found), found.figures) == ([None], ())


def test_a_small_absolute_figure_is_a_line():
    found = by("eqa_regression", no_iqc(scale="absolute"), rounds=samples(ASSIGNED, RESULTS))
    assert figures(found) == [approx(by_regression(ASSIGNED, RESULTS) * 6.5 / 100)]
    assert "below_imprecision" not in codes(found)


def test_one_sample_that_makes_the_largest_line_is_named_with_the_figure_without_it():
    wild = [*RESULTS[:3], 8, *RESULTS[4:]]
    close = [x + (-1) ** x / 50 for x in ASSIGNED]
    rounds = samples(ASSIGNED, wild, system="A") + samples(ASSIGNED, close, 8, system="B")
    without = by_regression(ASSIGNED[:3] + ASSIGNED[4:], RESULTS[:3] + RESULTS[4:])
    found = by("eqa_regression", no_iqc(), rounds=rounds)
    assert [(each.level, each.amount) for each in found.findings] == [("R3", approx(without))]
    assert (figures(found), len(found.figures)) == ([approx(by_regression(ASSIGNED, wild))], 3)
    alone = by("eqa_regression", no_iqc(), rounds=rounds[:8])
    assert [each.system for each in alone.figures] == ["A"]


@pytest.mark.parametrize(("ratio", "found"), [(1.19, set()), (1.21, {"below_imprecision"})])
def test_a_regression_is_set_against_the_most_precise_level_of_its_part(ratio, found):
    cv = ratio * by_regression(ASSIGNED, RESULTS) / 2
    levels = stated(cv), stated(2 * cv, level=2), stated(1, 300, level=3)
    assert (
        codes(by("eqa_regression", estimate(*levels, splits=(200,)), rounds=samples(ASSIGNED, RESULTS)))
        == found
    )


@pytest.mark.parametrize(
    ("scale", "certificate", "u_cal"),
    [
        ("relative", Certificate(4, True, 2), 1),
        ("relative", Certificate(4, False, 2, value=10), 2),
        ("absolute", Certificate(4, False, 2), 2),
    ],
)
def test_iso_20914_has_the_calibrator_in_the_test_s_unit(scale, certificate, u_cal):
    (part,) = by("iso_20914", estimate(stated(3, 50), scale=scale, certificates=(certificate,))).parts
    factor = 100 / 50 if scale == "relative" else 1
    assert (part.U, part.U_fixed) == approx((factor * 2 * hypot(3, u_cal), factor * 2 * u_cal))


def iso_limits(*lots, **setup):
    return [part.upper for part in by("iso_20914", estimate(*lots, scale="absolute", **setup)).parts[:-1]]


@pytest.mark.parametrize(
    ("low", "high", "limits"),
    [
        (100, 106, []),
        (100, 107, [104]),
        (100, 131, [120]),
        (100, 127, [110]),
        (150, 310, [230]),
        (100, 250, [200]),
    ],
)
def test_iso_20914_parts_levels_over_three_sds_apart_at_a_round_number_in_the_middle_third(low, high, limits):
    assert iso_limits(stated(1, low), stated(2, high, level=2)) == limits


def test_iso_20914_parts_neither_one_level_s_systems_nor_the_outside_of_the_range():
    assert iso_limits(stated(1, 100), stated(1, 200, level=2), stated(1, 300, system=2)) == []
    levels = [stated(1, mean, level=mean) for mean in (10, 30, 50, 70)]
    assert iso_limits(*levels) == [20, 40, 60]
    assert iso_limits(*levels, range_low=20, range_high=60) == [40]


def test_iso_20914_takes_each_part_s_largest_level_and_keeps_a_split_made_by_hand():
    levels = stated(1, 10), stated(2, 30, level=2), stated(3, 50, level=3)
    found = by("iso_20914", estimate(*levels, scale="absolute", splits=(35, 90)))
    assert (figures(found), found.lacks) == ([approx(4), approx(6), None], "part_without_level")


@pytest.mark.parametrize(
    ("shared", "second", "U"), [(True, 104, 2 * sqrt(8 + 5)), (True, 100, 6), (False, 104, 6)]
)
def test_iso_20914_takes_analysers_together_where_they_share_samples_and_that_is_larger(shared, second, U):
    """Means of 100 and 104 have a variance of 8, and SDs of 1 and 3 pool to one of 5."""
    levels = stated(1), stated(3, second, system=2), stated(0.5, 10, level=2)
    found = estimate(*levels, scale="absolute", system_groups=(SystemGroup((1, 2), shared),))
    assert figures(by("iso_20914", found)) == approx([1, U])


def trial(shift=0, spread=1, **more):
    """A mean of 12 and s_Rw² = 4.5, before it is stretched about its mean and shifted."""
    days = [(9, 10, 11, 10), (11, 12, 13, 12), (13, 14, 15, 14)]
    moved = tuple(tuple(12 + shift + spread * (value - 12) for value in day) for day in days)
    return facts.PrecisionFacts(1, "Pool", YEAR.first, moved, **more)


def test_a_provisional_figure_is_each_part_s_largest_with_the_largest_calibrator():
    certificates = Certificate(2, True, 2), Certificate(6, True, 2), Certificate(9, False, 2)
    trials = trial(), trial(spread=2, certificates=certificates), trial(shift=88)
    found = by("precision_study", no_iqc(splits=(50, 500)), precision_studies=trials)
    assert figures(found) == [approx(2 * hypot(200 * sqrt(4.5) / 12, 3)), approx(2 * sqrt(4.5)), None]
    assert ([part.U_fixed for part in found.parts], found.lacks) == ([6, 0, 0], "part_without_material")


@pytest.mark.parametrize(
    ("mean", "scale", "lacks"),
    [(4.2, "relative", "study_around_zero"), (4.3, "relative", ""), (0, "absolute", "")],
)
def test_a_provisional_cv_needs_every_mean_two_sds_above_zero(mean, scale, lacks):
    assert (
        by("precision_study", no_iqc(scale=scale), precision_studies=(trial(), trial(mean - 12))).lacks
        == lacks
    )


def test_the_iqc_suffices_with_fifteen_results_of_three_days_in_every_part():
    assert [iqc_suffices(estimate(stated(1, n=n))) for n in (14, 15)] == [False, True]
    assert not iqc_suffices(estimate(stated(1, days=2)))
    assert not iqc_suffices(estimate(stated(1), splits=(200,)))
    assert iqc_suffices(estimate(stated(1), stated(1, 300, level=2), splits=(200,)))


def study(mean=100, reference=None, model="absolute", **more):
    """The bias has an uncertainty of √(0.6² + 0.8²) = 1."""
    measured = bias.Material(mean, 3, 25, mean if reference is None else reference, 0.8)
    return facts.StudyFacts(1, "Serum", "mmol/L", YEAR.first, measured, model, several_days=True, **more)


def with_U_e(U_e, valid, **more):
    """It shows no bias, so U_e is twice u_c."""
    return assess(study(routine_sd=sqrt(U_e**2 / 4 - 1), routine_n=100, valid=valid, **more), None)


@pytest.mark.parametrize(
    ("model", "valid", "U"),
    [
        ("absolute", (0.5, 200), 2000),
        ("absolute", (0, 200), None),
        ("relative", (50, 200), 20),
        ("relative", (-300, -200), 30),
    ],
)
def test_u_e_changes_scale_at_the_end_of_its_range_where_it_is_largest(model, valid, U):
    other = no_iqc(scale="relative" if model == "absolute" else "absolute")
    assert U_e_on_scale(with_U_e(10, valid, model=model), other) == approx(U)


def widened(*studies, **setup):
    found = uncorrected([with_U_e(*each) for each in studies], no_iqc(scale="absolute", **setup))
    return found, [(part.upper, part.U and round(part.U, 9)) for part in found.parts]


def test_overlapping_studies_give_the_larger_figure_and_a_gap_gives_none():
    found, parts = widened((6, (10, 30)), (10, (20, 40)), (8, (50, 60)))
    assert parts == [(20, 6), (40, 10), (50, None), (None, 8)]
    assert (found.range_low, found.range_high, found.lacks, found.has_figure) == (10, 60, "range_gap", True)
    assert (found.parts[0].lower, found.parts[0].u, codes(found)) == (None, approx(3), {"limited_range"})


def test_studies_are_cut_to_the_measuring_range():
    found, parts = widened((6, (10, 30)), (10, (30, 50)), range_low=20, range_high=40)
    assert (parts, found.range_low, found.range_high, codes(found)) == ([(30, 6), (None, 10)], 20, 40, set())
    found, parts = widened((8, (10, 20)), (6, (25, 35)), (8, (40, 50)), range_low=20, range_high=40)
    assert (parts, found.range_low, found.range_high) == ([(None, 6)], 25, 35)


def test_one_study_with_no_usable_range_leaves_no_figure():
    assert widened((6, (10, 30)), (6, (20, 20)))[0].lacks == "unusable_range"
    assert uncorrected([with_U_e(6, (10, 30)), with_U_e(6, (0, 30))], no_iqc()).lacks == "unusable_range"


def test_a_system_that_no_study_covers_is_a_finding():
    systems = estimate(*(stated(1, system=pk) for pk in (1, 2, 3)))
    found = uncorrected([with_U_e(6, (10, 30), system_id=pk) for pk in (1, 2)], systems)
    assert [each.system for each in found.findings if each.code == "system_not_studied"] == ["S3"]


def correction(cause="Calibrator", **more):
    """It subtracts 10 ± 1."""
    return facts.CorrectionFacts(1, (study(100, 90, **more),), "Allowed", "Commutable", cause)


@pytest.mark.parametrize(
    ("scale", "expected"), [("absolute", [2 * sqrt(10), 8]), ("relative", [5 * sqrt(10), 2])]
)
def test_a_correction_changes_its_own_system_s_levels(scale, expected):
    levels = stated(3, 50), stated(1, 50, system=2), stated(4, 400, system=2, level=2)
    found = by(
        "corrected_bias",
        estimate(*levels, scale=scale, splits=(200,)),
        corrections=(correction(system_id=1),),
    )
    assert figures(found) == approx(expected)


@pytest.mark.parametrize(
    ("mean", "scale", "lacks"),
    [(10, "relative", "corrected_to_zero"), (10.5, "relative", ""), (10, "absolute", "")],
)
def test_a_level_corrected_to_zero_has_no_cv(mean, scale, lacks):
    assert (
        by("corrected_bias", estimate(stated(1, mean), scale=scale), corrections=(correction(),)).lacks
        == lacks
    )


def test_every_correction_must_meet_its_conditions():
    corrections = correction(system_id=1), correction("", system_id=2)
    assert by("corrected_bias", estimate(stated(1)), corrections=corrections).lacks == "conditions"


def test_iso_20914_needs_no_certificate():
    assert figures(by("iso_20914", estimate(stated(3)))) == [approx(6)]


def test_a_declaration_is_recomputed_by_the_methods_of_its_version():
    first, now = (
        {each.method for each in compare(facts.Facts(), no_iqc(), version).alternatives} for version in (1, 3)
    )
    assert first == {"cskb", "uncorrected_bias", "corrected_bias", "eqa", "reproducibility"}
    assert now - first == {"iso_20914", "iqc_eqa", "eqa_regression", "precision_study"}


def test_a_figure_widened_for_a_bias_covers_95_per_cent():
    assert by_method(no_iqc(), uncorrected([with_U_e(6, (10, 30))], no_iqc())).coverage == 95


@pytest.mark.parametrize(
    ("pairs", "model", "formula"),
    [
        ([(100.5, 100)], "absolute", "result − 0.5"),
        ([(90, 100)], "absolute", "result + 10"),
        ([(90, 100)], "relative", "result / 0.9"),
        ([(100, 90), (210, 190)], "relative", "(result − 1) / 1.1"),
    ],
)
def test_the_formula_of_a_correction_gives_the_reference_values_back(pairs, model, formula):
    shown = correction_formula(bias.fit_correction([study(*pair).measured for pair in pairs], model))
    assert re.sub(r"[\d.]+", lambda number: f"{float(number[0]):g}", shown) == formula


def test_an_assigned_value_s_uncertainty_is_shown_as_stated():
    shown = [u_ref_formula(bias.Round(5, 5, U_assigned=U, k=2)) for U in (0, 1)]
    assert shown == ["0 (not stated)", "1 / 2"]


def workings(method, found, **given):
    comparison = compare(facts.Facts(**given), found)
    return TABLE[method].working(comparison, by_method(found, comparison.by(method)))


def squares_in(step):
    return [float(each) for each in re.findall(r"([\d.]+)²", step.formula)]


def test_the_working_of_a_correction_parts_its_uncertainty_from_the_level_s():
    found = estimate(stated(0.5), scale="absolute")
    precise = bias.Material(100, 1, 100, 90, sqrt(0.03))  # 0.1² + 0.03 = 0.2²
    given = replace(correction(), studies=(replace(study(), measured=precise),))
    assert squares_in(workings("corrected_bias", found, corrections=(given,))[-1].steps[0]) == approx(
        [0.5, 0.2]
    )


def test_the_workings_of_the_eqa_methods_show_their_terms():
    rounds, found = samples([100, 100], [96, 98]), estimate(stated(3))
    assert squares_in(workings("iqc_eqa", found, rounds=rounds)[0].steps[3]) == approx(
        [3, sqrt(3), sqrt(2)], abs=0.01
    )
    deviations = workings("eqa", found, rounds=rounds)[0].steps[0]
    assert (squares_in(deviations), "-" in deviations.formula or "−" in deviations.formula) == ([4, 2], False)
    (line,) = workings("eqa_regression", found, rounds=samples(ASSIGNED, RESULTS))
    assert (line.decisive, "√(7 / 8 ×" in line.steps[2].formula) == (True, True)


def test_the_working_of_iso_20914_marks_the_level_that_gives_each_part():
    found = estimate(stated(1), stated(2, system=2), stated(1, 300, level=2))
    marked = {each.heading: each.decisive for each in workings("iso_20914", found)[:3]}
    assert [heading[-6:] for heading in sorted(marked) if marked[heading]] == ["S1, L2", "S2, L1"]


@pytest.mark.parametrize(("mean", "U"), [(100, 2 * sqrt(16 - 9 / 2)), (130, None)])
def test_the_reproducibility_of_duplicates_holds_only_where_the_laboratory_matches_it(mean, U):
    given = facts.ReproducibilityFacts(1, "Trial", True, "mmol/L", 4, 3, study(mean, 100), replicates=2)
    assert figures(compare(facts.Facts(reproducibility=given), no_iqc()).by("reproducibility")) == [approx(U)]
    shown = workings("reproducibility", no_iqc(), reproducibility=given)
    assert [squares_in(each.steps[0]) for each in shown] == ([[4, 3, 3]] if U else [])


def test_a_study_is_replaced_if_another_took_its_place_and_it_was_not_withdrawn():
    current, replaced, withdrawn = study(), replace(study(), id=2), replace(study(), id=3, withdrawn=True)
    basis = [replace(each, material=str(each.id)) for each in (current, replaced, withdrawn)]
    found = with_replaced(Alternative("corrected_bias"), basis, facts.Facts(studies=(current,)))
    assert [(each.code, each.level) for each in found.findings] == [("replaced_study", "2")]


def test_a_part_s_imprecision_is_the_largest_of_its_own_levels():
    found = estimate(stated(1), stated(2, level=2), stated(15, 300, level=3), splits=(200,))
    assert [largest_imprecision(part, found)[1] for part in found.parts] == approx([2, 5])


@pytest.mark.parametrize("method", ["eqa", "iqc_eqa", "eqa_regression"])
def test_the_difference_from_the_main_method_is_told_of_the_part_with_the_largest_figure(method):
    found = estimate(stated(0.05, 5), stated(3, 300, level=2), splits=(200,))
    high = [100 * x for x in (*ASSIGNED, 11)]
    rounds = samples(ASSIGNED, RESULTS) + samples(high, [x * (1.1 + x % 200 / 1000) for x in high], 8)
    assert "n = 9" in TABLE[method].difference(compare(facts.Facts(rounds=rounds), found), found)
