"""The edges of doubts, and of the records that they are read from."""

from dataclasses import replace

import pytest
from django.db.models import F

from labuncert.audit.trail import history
from labuncert.budgets.calculated.defining import define
from labuncert.budgets.calculated.definition import Definition, Term
from labuncert.catalog.entries import retire
from labuncert.catalog.models import Calibrator, Certificate, MeasuringSystem, Test
from labuncert.estimates.computing import compute
from labuncert.estimates.gathering import gather
from labuncert.estimates.models import Estimate
from labuncert.iqc.merging import merge
from labuncert.iqc.models import Alias
from labuncert.jobs.running import run_waiting
from labuncert.metrology.periods import Period
from labuncert.verification import doubt_triggers
from labuncert.verification.changes import record_change
from labuncert.verification.doubts import doubts_in_year, doubts_of
from labuncert.verification.models import Trigger
from labuncert.verification.outcomes import last_conclusive
from labuncert.verification.running import latest_year
from labuncert.verification.signing import sign
from tests.support.declared import change
from tests.support.laboratory import add_results, spread
from tests.support.people import PASSWORD
from tests.support.verification import day, declare, measure, morning, verify


@pytest.fixture
def glucose(manager):
    """Declared at 4 % on analyser A, from the results of 300 to 181 days ago."""
    measure(2.0, 300)
    return declare(manager, ago=175)


def doubts(test):
    declaration = test.declarations.first()
    return doubts_of([declaration]).get(declaration.pk, [])


def codes(test):
    return [each.code for each in doubts(test)]


def new_reagent(manager, ago):
    record_change(manager, MeasuringSystem.objects.get(), day(ago), "New reagent")


def test_a_rise_that_may_be_one_undecided_run_is_no_worsening_yet(glucose, manager):
    new_reagent(manager, 21)
    add_results([*spread(100, 2, 20), 140], start=morning(21), lot="new")
    assert (verify(glucose).rose, "worse" in codes(glucose)) == (True, False)


def test_a_verification_that_lacks_results_does_not_end_a_worsening(glucose, manager):
    new_reagent(manager, 20)
    measure(3.2, 20, n=20)
    verify(glucose)
    new_reagent(manager, 0)
    assert (verify(glucose).outcome, "worse" in codes(glucose)) == ("insufficient_data", True)


@pytest.mark.parametrize(("changed", "expected"), [(False, ["grown"]), (True, ["grown", "worse", "change"])])
def test_a_worsening_is_told_where_its_largest_figure_is_above_the_year_s_largest(manager, changed, expected):
    """The year gives 7.6 and 5.2 % in the two parts, and the results since the change 12 and 7 %."""
    add_results(spread(10, 0.2), level="low", start=morning(300))
    change(measure(2.0, 300).test, splits=[50])
    glucose = declare(manager, ago=175)
    if changed:
        new_reagent(manager, 60)
    add_results(spread(10, 0.6, 60), level="low", lot="new", start=morning(60))
    measure(3.5, 60, n=60)
    verify(glucose)
    assert codes(glucose) == expected


def test_a_successor_that_exports_under_the_old_name_is_no_merged_system(glucose, manager):
    successor = measure(2.0, 120, system="B").system
    Alias.objects.filter(kind=Alias.Kind.SYSTEM, name="A").update(system=successor)
    retire(manager, MeasuringSystem.objects.get(name="A"), "Replaced")
    run_waiting()
    assert codes(glucose) == ["system_retired", "system_new"]


def test_a_test_with_the_name_of_a_merged_system_does_not_undo_the_merge(glucose, manager):
    measure(2.0, 120, system="A2")
    merge(manager, *MeasuringSystem.objects.order_by("name"), "One analyser")
    measure(2.0, 120, test="A", system="A2")
    doubt_triggers.examine_again([glucose.pk])
    assert codes(glucose) == []


@pytest.mark.parametrize(("newest", "expected"), [(546, []), (545, ["system_new"])])
def test_a_system_is_new_if_any_result_is_from_the_declared_period_or_later(glucose, newest, expected):
    declaration = glucose.declarations.get()
    first = declaration.estimate.period.first
    for ago in (100, newest - 545):
        add_results(
            spread(100, 2, 20), system="B", lot=str(ago), start=morning((day(0) - first).days + ago + 19)
        )
    figure = compute(gather([glucose], Period(day(800), day(0)))[glucose.pk])
    found = doubts_in_year([declaration], {glucose.pk: figure}, day(0)).get(declaration.pk, [])
    assert [each.code for each in found] == expected


def test_one_doubted_input_of_two_reaches_a_test_that_is_calculated_from_the_result(glucose, manager):
    measure(2.0, 300, test="Urea")
    terms = Term("G", glucose.pk), Term("U", declare(manager, "Urea").pk)
    total = define(
        manager, Test(name="Sum", unit=glucose.unit), Definition("G + U", terms, ({"G": 100, "U": 100},))
    )
    declare(manager, "Sum")
    definition = Definition("2 * S", (Term("S", total.pk),), ({"S": 200},))
    doubled = define(manager, Test(name="Doubled", unit=glucose.unit), definition)
    declare(manager, "Doubled")
    measure(6.0, 120)
    assert [each.names for test in (total, doubled) for each in doubts(test)] == [("Glucose",), ("Sum",)]


def test_the_latest_year_ends_with_the_newest_result(glucose):
    assert latest_year(glucose.declarations.get()).inputs.setup.period.last == day(181)


def grown_to(test, U):
    declared = test.declarations.get().estimate
    (part,), (level,) = declared.parts, declared.levels
    levels = (replace(level, U_c=U, U_without_suspects=U),)
    doubt_triggers.update(
        {test.pk: replace(declared, parts=(replace(part, U=U, U_without_suspects=U),), levels=levels)}
    )
    return list(Trigger.objects.values_list("settled", "doubt_stands"))


def test_a_signature_answers_for_a_fifth_more_than_the_figure_last_seen(glucose):
    assert (grown_to(glucose, 6), grown_to(glucose, 10)) == ([(False, True)],) * 2
    Trigger.objects.update(settled=True)
    assert grown_to(glucose, 11.99) == [(True, True)]
    assert grown_to(glucose, 4) == [(True, False)]
    assert grown_to(glucose, 11.99) == [(True, True)]
    assert grown_to(glucose, 12.01) == [(True, False), (False, True)]


def test_a_calculation_that_fails_lifts_no_doubt(glucose):
    grown_to(glucose, 6)
    doubt_triggers.update({glucose.pk: None})
    assert codes(glucose) == ["grown"]


def test_one_test_s_doubt_leaves_another_s_and_other_triggers_alone(glucose):
    signed = Trigger.objects.create(test=glucose, reason="Asked for", due_on=day(0), settled=True)
    other = Trigger.objects.create(
        test=measure(2.0, 20, n=20, test="Urea").test,
        reason="Grown",
        due_on=day(0),
        settled=True,
        doubt_stands=True,
    )
    assert grown_to(glucose, 4) == [(signed.settled, False), (other.settled, True)]


def test_results_with_a_mistyped_year_do_not_hide_a_rise(glucose):
    measure(2.0, -400, n=20)
    measure(6.0, 120)
    assert pytest.approx(80**0.5) == doubts(glucose)[0].growth[0].U


@pytest.mark.parametrize(("first", "last", "U"), [(120, 100, 12), (700, 500, 80**0.5), (120, 0, 12)])
def test_a_period_set_by_hand_is_taken_on_to_the_newest_result_within_a_year(glucose, first, last, U):
    """Lots of CV 2, 2 and 6 % began 600, 300 and 120 days ago."""
    measure(2.0, 600)
    measure(6.0, 120)
    Test.objects.update(period_from=day(first), period_to=day(last))
    doubt_triggers.update({glucose.pk: compute(gather([Test.objects.get()])[glucose.pk])})
    assert pytest.approx(U) == doubts(glucose)[0].growth[0].U


@pytest.mark.parametrize(("cv", "expected"), [(2.0, []), (2.6, ["system_new"])])
def test_a_signed_verification_answers_for_a_new_system_only_if_it_found_no_rise(
    glucose, manager, cv, expected
):
    measure(cv, 20, n=20, system="B")
    measure(2.0, 20, n=20)
    calibrator = Calibrator.objects.create(name="Cal")
    Certificate.objects.create(calibrator=calibrator, test=glucose, uncertainty=1e-9, relative=True, k=2)
    sign(manager, [verify(glucose).pk], PASSWORD, "Seen.")
    assert [code for code in codes(glucose) if code.startswith("system")] == expected


@pytest.mark.parametrize(
    ("cv", "changed", "worse"), [(2.5, False, False), (2.5, True, True), (2.3, True, False)]
)
def test_a_rise_of_over_a_fifth_that_nothing_bears_out_is_a_worsening_only_after_a_change(
    manager, cv, changed, worse
):
    measure(2.0, 500, n=12)
    test = declare(manager, ago=480)
    if changed:
        measure(2.0, 200)
        new_reagent(manager, 12)
    measure(cv, 12, n=12)
    verify(test)
    Trigger.objects.exclude(doubt_json="").delete()  # the year's own growth would be told in its place
    assert ("worse" in codes(test)) == worse


def test_a_doubt_is_recorded_once_when_it_arises_and_once_when_the_last_one_is_lifted(glucose):
    for U in (6, 7, 10, 4, 4):
        grown_to(glucose, U)
    told = [event.action for event in history(glucose) if "doubt" in event.action]
    assert told == ["Lifted a doubt", "Put a declaration in doubt"]


def test_a_signed_doubt_with_no_figure_stays_answered(glucose, manager):
    measure(2.0, 120, system="B")
    Trigger.objects.update(settled=True)
    doubt_triggers.examine_again([glucose.pk])
    assert list(Trigger.objects.values_list("settled", "doubt_stands")) == [(True, True)]


def test_a_figure_with_no_period_puts_nothing_in_doubt(glucose):
    figure = replace(glucose.declarations.get().estimate, period=None)
    doubt_triggers.update({glucose.pk: figure})
    doubt_triggers.update({glucose.pk: None})
    assert codes(glucose) == []


def test_an_estimate_that_waits_is_not_judged(glucose):
    grown_to(glucose, 6)
    Estimate.objects.update(revision=F("revision") + 1)
    doubt_triggers.examine_again([glucose.pk])
    assert codes(glucose) == ["grown"]
    Estimate.objects.update(computed_revision=F("revision"))
    doubt_triggers.examine_again([glucose.pk])
    assert codes(glucose) == []


def test_a_verification_that_lacks_results_falls_back_on_an_earlier_one_and_never_a_later(glucose, manager):
    measure(2.0, 60, n=30)
    first = verify(glucose)
    new_reagent(manager, 20)
    lacking = verify(glucose)
    measure(2.0, 20, n=20)
    assert (lacking.conclusive, verify(glucose).conclusive) == (False, True)
    assert last_conclusive(lacking) == first


def test_recomputing_leaves_a_test_due_for_any_other_reason(glucose):
    Trigger.objects.create(test=glucose, reason="Asked for", due_on=day(0))
    assert grown_to(glucose, 4) == [(False, False)]


def test_two_doubts_keep_their_triggers_and_one_that_ends_lifts_nothing(glucose, manager):
    measure(6.0, 120, system="B")
    both = set(Trigger.objects.values_list("pk", flat=True))
    doubt_triggers.examine_again([glucose.pk])
    assert (codes(glucose), set(Trigger.objects.values_list("pk", flat=True))) == (
        ["grown", "system_new"],
        both,
    )
    grown_to(glucose, 6)
    assert codes(glucose) == ["grown"]
    assert "Lifted a doubt" not in [event.action for event in history(glucose)]
