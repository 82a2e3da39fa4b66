from dataclasses import replace

import pytest

from labuncert.catalog.models import Target, Test
from labuncert.demo.clock import days_ago
from labuncert.jobs.models import Job
from labuncert.verification.models import EarlyWarning
from labuncert.verification.monthly_look import look_at, look_job
from labuncert.verification.outcomes import early_warnings, gone_silent
from labuncert.verification.schedule import standings
from tests.support.laboratory import add_results, spread
from tests.support.verification import day, declare, declared, let_the_scheduler_work, measure, morning


def codes():
    let_the_scheduler_work()
    return list(EarlyWarning.objects.values_list("code", flat=True))


def target(test, U_max):
    Target.objects.create(test=test, basis="clinical_U", amount=U_max, source="Ours", starts=day(900))


@pytest.mark.parametrize(
    ("cv", "U_max", "expected"),
    [
        (2.0, 5, []),
        (2.0, 4.1, []),  # close to the target, but it always was
        (2.2, 5, []),
        (2.3, 5, ["heading_over"]),
        (2.6, 5, ["over_target"]),
    ],
)
def test_a_rise_towards_the_target_is_warned_of(manager, cv, U_max, expected):
    target(declared(manager, ago=360, new_cv=None), U_max)
    measure(cv, 200, n=200)
    assert codes() == expected


def test_three_bad_months_are_warned_of_while_the_year_is_still_well_within_target(manager):
    target(declared(manager, ago=360, new_cv=None), 5.5)
    measure(1.8, 350, n=260)
    measure(3.0, 90, n=90)
    assert codes() == ["heading_over"]
    assert EarlyWarning.objects.get().recent_U == pytest.approx(6.0)


def test_an_excess_that_was_declared_is_no_news(manager):
    target(measure(2.0, 120).test, 3)
    declare(manager)
    assert codes() == []


def test_a_level_that_falls_silent_is_named_until_its_results_resume(manager):
    measure(2.0, 320, level="2")
    declared(manager, ago=200)
    assert codes() == ["data_stopped"]
    assert EarlyWarning.objects.values_list("places", "last_result").get() == ("A, 2", day(201))
    measure(2.0, 4, n=4, level="2")
    assert codes() == []


def test_the_look_is_taken_once_a_month(manager):
    declared(manager, ago=200)
    for _tick in range(3):
        assert codes() == []
    assert Job.objects.filter(kind="monthly-look").count() == 1
    with days_ago(-62):
        assert codes() == ["data_stopped"]


def test_a_warning_goes_as_soon_as_a_new_declaration_accepts_the_excess(manager):
    target(declared(manager, ago=360, new_cv=None), 5)
    measure(2.6, 200, n=200)
    assert codes() == ["over_target"]
    declare(manager)
    assert codes() == []


def looked_at(test, **changed):
    look_at(replace(standings()[test.pk], **changed))
    return EarlyWarning.objects.filter(test=test)


@pytest.mark.parametrize(
    ("cv", "U_max", "warned"), [(2.09, 4.5, 0), (2.11, 4.5, 1), (2.11, 4.68, 1), (2.11, 4.7, 0)]
)
def test_a_rise_of_a_twentieth_to_nine_tenths_of_the_target_is_warned_of(manager, cv, U_max, warned):
    test = declared(manager, new_cv=cv)
    target(test, U_max)
    assert looked_at(test).count() == warned


def test_the_recent_figure_is_of_ninety_days(manager):
    test = declared(manager, new_cv=None)
    target(test, 5)
    values = [*spread(100, 1, 100), *spread(100, 3, 90)]
    add_results(values, lot="new", start=morning(190))
    assert looked_at(test).get().recent_U == pytest.approx(6)


def test_silence_of_over_45_days_is_dated_by_its_newest_result_and_outlasts_another_test_s_look(manager):
    measure(2.0, 80, n=20, level="2")
    measure(2.0, 65, n=20)
    measure(2.0, 20, n=20, test="Urea")
    test, urea = declare(manager), declare(manager, "Urea")
    assert looked_at(test, today=day(1)).get().places == "A, 2"
    warnings = looked_at(test)
    assert not looked_at(urea)
    assert warnings.get().last_result == day(46)


def test_a_test_with_no_target_or_on_another_scale_gets_no_warning_of_a_rise(manager):
    test = declared(manager, new_cv=2.3)
    assert not looked_at(test)
    Target.objects.create(test=test, basis="clinical_U", amount=5, source="Ours", starts=day(900))
    assert looked_at(test).count() == 1
    Test.objects.update(scale="absolute")
    assert not EarlyWarning.objects.filter(pk__in=looked_at(test), code="heading_over")


@pytest.mark.parametrize("change", [{"retired_on": day(0)}, {"no_estimate_reason": "Qualitative"}])
def test_a_warning_goes_with_its_test(manager, change):
    looked_at(declared(manager, new_cv=None))
    assert [each.code for each in gone_silent()] == ["data_stopped"]
    Test.objects.update(**change)
    assert not early_warnings()


def test_a_look_at_some_tests_leaves_the_warnings_of_the_others(manager):
    glucose, urea = (declared(manager, name, new_cv=None) for name in ("Glucose", "Urea"))
    look_job(Job(arguments={"tests": [glucose.pk]}), lambda share: None)
    assert [each.test for each in early_warnings()] == [glucose]
    look_job(Job(arguments={"tests": [urea.pk]}), lambda share: None)
    assert {each.test for each in early_warnings()} == {glucose, urea}
    EarlyWarning.objects.filter(test=urea).update(code="over_target")
    assert [each.test for each in gone_silent()] == [glucose]
