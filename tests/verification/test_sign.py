import re

import pytest
from django.db import IntegrityError, transaction

from labuncert.audit.trail import history
from labuncert.catalog.models import Calibrator, Certificate, Target
from labuncert.core.access import SCHEDULER
from labuncert.errors import InputError
from labuncert.verification.models import Signature
from labuncert.verification.schedule import due_dates, make_due
from labuncert.verification.signing import sign
from tests.support.people import PASSWORD
from tests.support.verification import day, declare, declared, let_the_scheduler_work, measure, verify


@pytest.fixture
def confirmed(manager):
    return verify(declared(manager))


@pytest.mark.parametrize("role", ["viewer", "technician", "specialist", "manager"])
@pytest.mark.parametrize("singly", [True, False])
def test_only_a_manager_signs(request, client_of, confirmed, role, singly):
    client = client_of(request.getfixturevalue(role))
    address = confirmed.get_absolute_url() if singly else "/verification/"
    assert ('name="password"' in client.get(address).text) == (role == "manager")
    response = client.post(address, {"verification": confirmed.pk, "password": PASSWORD})
    assert (response.status_code, Signature.objects.count()) == ((302, 1) if role == "manager" else (403, 0))


def test_a_signature_starts_the_next_year_and_leaves_the_declaration_alone(manager, confirmed):
    test = confirmed.test
    assert due_dates([test])[test.pk] < day(0)
    sign(manager, [confirmed.pk], PASSWORD)
    assert due_dates([test])[test.pk] in {day(-365), day(-366)}
    assert test.declarations.get() == confirmed.declaration
    assert [event.action for event in history(confirmed)] == ["Signed a verification", "Ran a verification"]
    with pytest.raises(InputError, match="already signed"):
        sign(manager, [confirmed.pk], PASSWORD)
    with pytest.raises(IntegrityError), transaction.atomic():
        Signature.objects.all().delete()


def test_a_wrong_password_signs_nothing_and_keeps_what_was_typed(client_of, manager, confirmed):
    typed = {"verification": confirmed.pk, "password": "wrong", "comment": "Seen by me"}
    page = client_of(manager).post("/verification/", typed).text
    assert "not your password" in page
    assert "Seen by me" in page
    assert not Signature.objects.exists()


def test_a_worse_outcome_needs_a_comment_and_holds_back_the_whole_batch(manager, confirmed):
    ids = [confirmed.pk, verify(declared(manager, "Urea", new_cv=3.0)).pk]
    with pytest.raises(InputError, match=r"Urea.*Worse"):
        sign(manager, ids, PASSWORD, " ")
    assert not Signature.objects.exists()
    assert len(sign(manager, ids, PASSWORD, "The probe is being replaced.")) == 2


def test_signing_for_insufficient_data_leaves_the_test_due(manager):
    test = declared(manager, new_cv=None)
    sign(manager, [verify(test).pk], PASSWORD, "The analyser is away.")
    assert due_dates([test])[test.pk] < day(0)


@pytest.mark.parametrize(
    ("event", "words"),
    [
        (lambda manager, test: verify(test), "newer verification"),
        (lambda manager, test: declare(manager), "new declaration"),
        (lambda manager, test: make_due(SCHEDULER, [test.pk], "Again."), "fallen due again"),
        (
            lambda manager, test: Target.objects.create(
                test=test, basis="clinical_U", amount=3, starts=day(0)
            ),
            "would now be “Over target”",
        ),
    ],
)
def test_a_verification_that_events_have_overtaken_cannot_be_signed(manager, confirmed, event, words):
    event(manager, confirmed.test)
    with pytest.raises(InputError, match=words):
        sign(manager, [confirmed.pk], PASSWORD)


def test_signing_nothing_or_an_unknown_verification_is_refused(manager):
    with pytest.raises(InputError, match="at least one"):
        sign(manager, [], PASSWORD)
    with pytest.raises(InputError, match="no such"):
        sign(manager, [10**15], PASSWORD)


def test_only_confirmed_tests_with_nothing_to_look_at_are_selected_in_advance(client_of, manager):
    for name, cv in [("Albumin", 2.0), ("Bilirubin", None), ("Calcium", 3.0)]:
        test = declared(manager, name, new_cv=cv)
        calibrator = Calibrator.objects.create(name=name)
        Certificate.objects.create(calibrator=calibrator, test=test, uncertainty=0.2, relative=True, k=2)
    measure(2.0, 280, test="Bilirubin")  # confirmed, but silent for five months
    let_the_scheduler_work()
    page = client_of(manager).get("/verification/").text
    assert re.findall(r'aria-label="(\w+)" checked', page) == ["Albumin"]
    assert "Results have stopped" in page


def test_signing_what_the_data_still_say_runs_nothing_again(manager, confirmed):
    (signature,) = sign(manager, [confirmed.pk], PASSWORD)
    assert (signature.verification, confirmed.test.verifications.count()) == (confirmed, 1)


def test_a_comment_goes_to_the_outcomes_that_need_one_or_else_to_all(manager, confirmed):
    worse = verify(declared(manager, "Urea", new_cv=3.0))
    signatures = sign(manager, [confirmed.pk, worse.pk], PASSWORD, "New probe.")
    assert [each.comment for each in signatures] == ["", "New probe."]
    assert sign(manager, [verify(confirmed.test).pk], PASSWORD, "Seen.")[0].comment == "Seen."
