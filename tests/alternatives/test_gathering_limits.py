"""Which synthetic bias records become a test's facts. Most need not be stored for that."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from labuncert.alternatives import gathering
from labuncert.alternatives.models import Addition, PrecisionStudy
from labuncert.bias.models import ReferenceMaterial, Round, Study
from labuncert.catalog.models import Calibrator, Certificate, MeasuringSystem, Test
from labuncert.metrology.inputs import Setup
from labuncert.metrology.periods import Period
from tests.support import bias

DAY = date(2025, 3, 1)


def ago(days):
    return DAY - timedelta(days=days)


def study(days=0, expires=None, material_unit="mmol/L", **more):
    material = ReferenceMaterial(
        pk=1, name="Serum", unit=material_unit, value=5, uncertainty=0.1, k=2, expires=expires
    )
    given = {"mean": 5 + days / 1e5, "sd": 0.1, "n": 25, "source": "summary", "model": "relative"} | more
    return Study(pk=days, material=material, unit="mmol/L", measured_on=ago(days), **given)


def pooled(newest, *earlier):
    return [each.id for each in gathering.pooled_facts(newest, [newest, *earlier]).pooled_with]


def test_a_material_holds_on_the_day_that_it_expires():
    assert [gathering.study_facts(study(expires=day)).expired for day in (None, DAY, ago(1))] == [
        False,
        False,
        True,
    ]


def test_a_study_s_facts_have_its_source_and_only_a_whole_range():
    assert [gathering.study_facts(study(source=each)).from_iqc for each in ("series", "summary")] == [
        True,
        False,
    ]
    ranges = [gathering.study_facts(study(valid_low=4, valid_high=high)).valid for high in (6, None)]
    assert ranges == [(4, 6), None]


def test_studies_are_pooled_over_three_years_unless_withdrawn_later_or_of_another_model():
    others = study(-1), study(1, withdrawn_on=DAY), study(2, model="absolute"), study(1094), study(1095)
    assert pooled(study(), *others) == [1094]


@pytest.mark.parametrize(
    ("earlier", "later", "shared"),
    [
        ({"source": "series", "series_id": 1}, {"source": "series", "series_id": 1}, True),
        (
            {"source": "series", "series_id": 1},
            {"source": "series", "series_id": 1, "series_from": ago(9)},
            True,
        ),
        (
            {"source": "series", "series_id": 1},
            {"source": "series", "series_id": 1, "series_from": ago(8)},
            False,
        ),
        ({"source": "series", "series_id": 1}, {"source": "series", "series_id": 2}, False),
        ({"values": [4.9, 5.1]}, {"values": [4.9, 5, 5.1]}, True),
        ({"values": [4.9, 5.2]}, {"values": [4.9, 5, 5.1]}, False),
        ({"mean": 5}, {}, True),
    ],
)
def test_a_study_that_shares_results_with_a_later_one_is_not_pooled(earlier, later, shared):
    assert pooled(study(**later), study(9, **earlier)) == ([] if shared else [9])


def test_a_study_of_the_same_day_or_figures_as_one_already_pooled_is_left_out():
    assert pooled(study(), study(0, sd=0.11), study(5, mean=5.01), study(9, mean=5.01)) == [5]


@pytest.mark.parametrize(
    ("record", "scale", "fits"),
    [
        (Round(unit="mmol/L", assigned=0), "relative", False),
        (Round(unit="mmol/L", assigned=0), "absolute", True),
        (Round(unit="mmol/L", assigned=0.01), "relative", True),
        (Addition(unit="mmol/L", relative=True), "absolute", False),
        (Addition(unit="mmol/L", relative=True), "relative", True),
        (study(material_unit="mg/L"), "relative", False),
    ],
    ids=range(6),
)
def test_a_record_must_fit_the_test_s_unit_and_scale(record, scale, fits):
    assert gathering.fits(record, Test(unit="mmol/L", scale=scale)) == fits


def test_a_record_leaves_with_its_system_on_the_day_of_retirement():
    record = study(system=MeasuringSystem(pk=1, retired_on=DAY))
    assert [gathering.on_retired_system(record, day) for day in (ago(1), DAY)] == [False, True]


def facts_of(test, period=None):
    return gathering.gather([test], {test.pk: Setup(test.name, period=period)})[test.pk]


def test_a_past_year_takes_the_rounds_of_the_three_years_up_to_its_last_day(db):
    test = bias.bare_test()
    for days in (1095, 1094, 5, 0, -1):
        bias.eqa_round(test, 5, day=ago(days))

    def taken(period):
        return [(DAY - each.measured_on).days for each in facts_of(test, period).rounds]

    assert (taken(Period.year_ending(DAY)), taken(None)) == ([1094, 5, 0], [5, 0, -1])
    Round.objects.filter(measured_on__gte=DAY).update(withdrawn_on=DAY)
    assert taken(Period.year_ending(DAY)) == [1094, 5]


def test_the_year_of_the_newest_result_takes_later_rounds_too(db):
    test = bias.glucose()
    bias.eqa_round(test, 5, day=date(2025, 6, 1))
    assert len(facts_of(test, Period.year_ending(date(2025, 4, 30))).rounds) == 1


def test_a_round_is_checked_against_no_declaration_of_its_own_day_or_of_another_unit(manager):
    test = bias.glucose()
    bias.declare(test, manager)
    today = timezone.localdate()
    for _round in range(2):
        later = bias.eqa_round(test, 5, day=today)
    Round.objects.filter(pk=later.pk).update(measured_on=today + timedelta(days=1))
    assert [each.declared and each.declared.U for each in facts_of(test).rounds] == [None, pytest.approx(6)]
    Round.objects.update(unit="mg/L")
    test.unit = "mg/L"
    assert [each.declared for each in facts_of(test).rounds] == [None, None]


def test_a_precision_study_takes_the_certificates_of_its_system_and_day_that_are_in_use(db):
    test = bias.bare_test()
    own, other = (MeasuringSystem.objects.create(name=name) for name in "AB")
    bias.precision_study(test, measured_on=DAY, system=own)
    kinds = [{}, {"system": own}, {"system": other}, {"valid_to": ago(1)}, {"retired_on": DAY}, {}]
    for size, kind in enumerate(kinds, 1):
        calibrator = Calibrator.objects.create(name=str(size), **kind)
        Certificate.objects.create(calibrator=calibrator, test=test, uncertainty=size, relative=True, k=2)
    Certificate.objects.filter(uncertainty=6).update(retired_on=DAY)

    def taken():
        return sorted(each.uncertainty for each in facts_of(test).precision_studies[0].certificates)

    assert taken() == [1, 2]
    PrecisionStudy.objects.update(system=None)
    assert taken() == [1, 2, 3]


def test_counted_cells_and_replicates_are_told_apart(db):
    test = bias.bare_test()
    bias.addition(test, Addition.Effect.COUNT, count=400)
    bias.addition(test, Addition.Effect.REPLICATES, count=2, u=3)
    assert {(each.u, each.counted, each.replicates) for each in facts_of(test).additions} == {
        (5, 400, None),
        (3, None, 2),
    }


def test_pairs_hold_between_their_lowest_and_highest_result():
    pairs = study(source="pairs", values=[5.1, 2.2, 9.3, 4, 6], references=[5, 2, 9, 4.1, 6.1])
    assert gathering.study_facts(pairs).valid == (2.2, 9.3)


def test_pooling_stops_at_the_first_study_that_is_not_compatible():
    earlier = study(5, mean=5.01), study(7, mean=5.02), study(9, mean=6), study(20, mean=4.99)
    assert pooled(study(), *earlier) == [5, 7]


def test_the_newest_study_of_a_material_is_the_newest_that_is_not_withdrawn():
    assert [each.pk for each in gathering.newest([study(1, withdrawn_on=DAY), study(2), study(3)])] == [2]


def test_a_correction_waits_for_all_its_studies_and_leaves_with_their_system(db):
    test, retired = bias.bare_test(), MeasuringSystem.objects.create(name="A")
    earlier = bias.study(bias.material(test, 2), 2.8, measured_on=ago(10), system=retired)
    later = bias.study(bias.material(test, 6), 7.2, system=retired)
    correction = bias.correction(earlier, later)
    assert [len(facts_of(test, Period.year_ending(day)).corrections) for day in (ago(1), DAY)] == [0, 1]
    MeasuringSystem.objects.update(retired_on=DAY)
    assert gathering.on_retired_system(gathering.all_corrections().get(pk=correction.pk))


def test_records_that_do_not_fit_are_counted(db):
    test = bias.bare_test()
    for _round in range(3):
        last = bias.eqa_round(test, 5)
    Round.objects.filter(pk=last.pk).update(unit="mg/L")
    assert (len(facts_of(test).rounds), facts_of(test).misfits) == (2, 1)


def test_a_period_set_by_hand_takes_later_rounds_too(db):
    test = bias.bare_test(period_from=ago(100), period_to=ago(10))
    bias.eqa_round(test, 5)
    assert len(facts_of(test, test.chosen_period()).rounds) == 1


def test_a_test_set_to_a_method_has_facts_without_any_record(db):
    test = bias.bare_test()
    assert gathering.gather([test], {test.pk: Setup(test.name)}) == {}
    test.method = "eqa"
    assert facts_of(test).rounds == ()
