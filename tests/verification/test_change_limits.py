"""A change, its withdrawal, a new declaration and a merge each touch only their own records."""

import pytest

from labuncert.catalog.models import Test
from labuncert.verification.changes import WITHDRAWN, pass_on, record_change, settle, withdraw_change
from labuncert.verification.models import Attempt, SystemChange, Trigger
from tests.support.bias import bare_test
from tests.support.verification import day, declare, measure


@pytest.fixture
def system(db):
    return measure(2.0, 40, n=20).system


def test_changes_differ_by_their_day_or_their_words_and_a_withdrawn_one_can_be_recorded_again(
    manager, system
):
    mistaken = record_change(manager, system, day(-1), "Moved")
    record_change(manager, system, day(0), "Moved")
    record_change(manager, system, day(-1), "New lamp")
    withdraw_change(manager, mistaken, "By mistake")
    record_change(manager, system, day(-1), "Moved")
    assert list(SystemChange.objects.filter(withdrawn=True)) == [mistaken]
    assert Trigger.objects.filter(settled=False).count() == 3


def test_a_change_leaves_out_retired_tests_and_withdrawing_it_unverified_makes_nothing_due(manager, system):
    glucose = declare(manager)
    measure(2.0, 40, n=20, test="Urea")
    Test.objects.filter(name="Urea").update(retired_on=day(1))
    change = record_change(manager, system, day(0), "Moved")
    withdraw_change(manager, change, "By mistake")
    assert [each.test for each in change.triggers.all()] == [glucose]
    assert not Trigger.objects.filter(reason=WITHDRAWN)


def test_a_declaration_settles_its_own_test_alone(manager, system):
    glucose, other = declare(manager), bare_test()
    for test in (glucose, other):
        Trigger.objects.create(test=test, reason="Asked for", due_on=day(0))
        Trigger.objects.create(test=test, reason="Grown", due_on=day(0), doubt_json='{"code": "grown"}')
        Attempt.objects.create(test=test, task=Attempt.Task.VERIFY, failed=True)
    settle([glucose.declarations.get()])
    assert list(Trigger.objects.values_list("test", "settled")) == [
        (glucose.pk, True),
        (other.pk, False),
        (other.pk, False),
    ]
    assert Attempt.objects.get(failed=True).test == other


def test_a_merge_passes_on_the_changes_that_stand_and_that_the_kept_test_lacks(manager, system):
    gone = Test.objects.get()
    kept, other = (measure(2.0, 40, n=20, test=name).test for name in ("Kept", "Other"))
    for words, tests in {"Both": [gone, kept], "Gone": [gone], "Withdrawn": [gone], "Other": [other]}.items():
        record_change(manager, system, day(0), words, tests)
    withdraw_change(manager, SystemChange.objects.get(description="Withdrawn"), "By mistake")
    pass_on(gone, kept)
    assert [each.change.description for each in Trigger.objects.filter(test=kept)] == ["Both", "Gone"]


def test_a_change_concerns_only_the_tests_of_its_system(manager, system):
    measure(2.0, 40, n=20, test="Urea", system="B")
    change = record_change(manager, system, day(0), "Moved")
    assert [each.test.name for each in change.triggers.all()] == ["Glucose"]
