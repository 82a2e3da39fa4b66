"""A due verification waits for the review, follows its decisions, and takes over justifications."""

import re

import pytest

from labuncert.catalog.entries import save_entry
from labuncert.catalog.models import Target, Test
from labuncert.demo.clock import days_ago
from labuncert.errors import InputError
from labuncert.estimates.models import Justification
from labuncert.estimates.overview import rows, steps
from labuncert.estimates.remedies import justifying
from labuncert.iqc import review
from labuncert.iqc.models import Result
from labuncert.jobs.models import Job
from labuncert.jobs.running import run_waiting
from labuncert.verification.doubts import doubts_of
from labuncert.verification.models import Signature, Verification
from labuncert.verification.schedule import standings
from labuncert.verification.signing import sign, sign_batch
from tests.support.laboratory import add_results, spread
from tests.support.people import PASSWORD
from tests.support.verification import (
    day,
    declare,
    declared,
    let_the_scheduler_work,
    measure,
    morning,
    verify,
)


def stage(test):
    return standings()[test.pk].stage


def preselected(client):
    return re.findall(r'aria-label="(\w+)" checked', client.get("/verification/").text)


@pytest.fixture
def with_a_failed_run(manager):
    test = declared(manager, new_cv=None)
    add_results([*spread(100, 2, 60), 160, *spread(100, 2, 60)], lot="new", start=morning(121))
    let_the_scheduler_work()
    return test


def test_it_waits_for_the_question_and_runs_by_itself_once_that_is_answered(
    with_a_failed_run, manager, client_of
):
    assert (stage(with_a_failed_run), Verification.objects.count()) == ("needs_review", 0)
    assert "wait for the review: 1." in client_of(manager).get("/verification/").text
    review.decide(manager, [Result.objects.get(value=160).pk], excluded=True, reason="A clot")
    run_waiting()
    assert (stage(with_a_failed_run), Verification.objects.get().outcome) == ("to_sign", "confirmed")


def test_one_run_on_demand_cannot_be_signed_before_the_answer_and_then_follows_it(with_a_failed_run, manager):
    early = verify(with_a_failed_run)
    assert doubts_of([early.declaration]) == {}
    with pytest.raises(InputError, match="open questions"):
        sign(manager, [early.pk], PASSWORD, "It has grown.")
    review.decide(manager, [Result.objects.get(value=160).pk], excluded=True, reason="A clot")
    run_waiting()
    assert [each.outcome for each in Verification.objects.all()] == ["confirmed", "worse"]


def test_a_decision_is_followed_however_little_it_moves_the_figure(manager):
    test = declared(manager, new_cv=None)
    add_results([*spread(100, 2, 60), 106, *spread(100, 2, 60)], lot="new", start=morning(121))
    let_the_scheduler_work()
    review.decide(manager, [Result.objects.get(value=106).pk], excluded=True, reason="A clot")
    run_waiting()
    new, old = test.verifications.all()
    assert 1.01 < old.U / new.U < 1.05


def test_new_results_make_no_new_record_until_the_signature_which_is_of_their_figure(manager):
    test = declared(manager, new_cv=None)
    measure(2.0, 130, n=100)
    let_the_scheduler_work()
    measure(2.1, 20, n=20)
    let_the_scheduler_work()
    (signature,) = sign(manager, [test.verifications.get().pk], PASSWORD)
    assert pytest.approx(2 * ((99 * 2.0**2 + 19 * 2.1**2) / 118) ** 0.5) == signature.verification.U


def test_a_figure_that_has_moved_since_it_was_read_is_not_signed_though_the_outcome_stands(
    manager, monkeypatch
):
    test = declared(manager, new_cv=3.0)
    seen = verify(test)
    monkeypatch.setattr("tests.support.laboratory.run_waiting", lambda: None)
    measure(4.0, 250)
    done = sign_batch(manager, [seen.pk], PASSWORD, "The probe is being replaced.")
    assert (done.signatures, [each.verification for each in done.refusals]) == ([], [seen])
    assert (test.verifications.first().outcome, stage(test)) == ("worse", "to_sign")


@pytest.mark.slow
def test_a_batch_signs_those_that_it_can_and_lists_the_rest(manager, client_of):
    runs = [verify(declared(manager, name, new_cv=cv)) for name, cv in (("Albumin", 2.0), ("Urea", 3.0))]
    typed = {"verification": [each.pk for each in runs], "password": PASSWORD}
    page = client_of(manager).post("/verification/", typed).text
    assert "Verifications signed: 1." in page
    assert "Not signed: Urea. The outcome is “Worse”" in page
    assert Signature.objects.get().verification == runs[0]


@pytest.mark.slow
def test_one_comment_does_not_answer_outcomes_of_different_kinds(manager):
    tests = [declared(manager, name, new_cv=cv) for name, cv in (("A", 2.0), ("B", 3.0), ("C", 2.0))]
    Target.objects.create(test=tests[2], basis="clinical_U", amount=3, starts=day(0))
    ids = [verify(test).pk for test in tests]
    done = sign_batch(manager, ids, PASSWORD, "All fine.")
    assert [(each.verification.test.name, each.comment) for each in done.signatures] == [("A", "")]
    assert [each.verification.test.name for each in done.refusals] == ["B", "C"]


@pytest.mark.slow
def test_justifications_carry_over_so_that_a_quiet_year_is_one_signature(manager, client_of):
    for name in ("Albumin", "Urea"):
        measure(2.0, 520, test=name)
    urea = Test.objects.get(name="Urea")
    Target.objects.create(test=urea, basis="clinical_U", amount=3, starts=day(600))
    measure(2.0, 520, test="Urea", level="2")
    with days_ago(400):
        justifying.justify(manager, "no_calibrator", list(Test.objects.all()), "The maker states none.")
        justifying.justify(manager, "over_target", [urea], "No better method is sold.")
    for name, level in (("Albumin", "1"), ("Urea", "1"), ("Urea", "2")):
        if level == "1":
            declare(manager, name, ago=400)
        measure(2.0, 120, test=name, level=level)
    let_the_scheduler_work()
    client = client_of(manager)
    assert preselected(client) == ["Urea", "Albumin"]
    client.post(
        "/verification/",
        {"verification": [each.latest.pk for each in standings().values()], "password": PASSWORD},
    )
    assert Signature.objects.filter(justification__contains="The maker states none.").count() == 2
    assert not any(each.due for each in standings().values())


def test_a_new_finding_needs_its_own_justification_which_no_comment_replaces(manager, technician, client_of):
    test = declared(manager)
    measure(0.5, 120, level="2")
    run = verify(test)
    with pytest.raises(InputError, match="need a written justification"):
        sign(manager, [run.pk], PASSWORD, "All fine.")
    address, typed = (
        f"{run.get_absolute_url()}justify/",
        {"code": "dissimilar", "text": "The high level is tight."},
    )
    assert client_of(technician).post(address, typed).status_code == 403
    client_of(manager).post(address, typed)
    client_of(manager).post(address, {"code": "no_calibrator", "text": "The maker states none."})
    assert Justification.objects.count() == 2
    assert "The high level is tight." in sign(manager, [run.pk], PASSWORD)[0].justification


def test_a_blocking_finding_cannot_be_signed_away(manager):
    with pytest.raises(InputError, match="no meaning"):
        sign(manager, [verify(declared(manager, new_cv=60)).pk], PASSWORD, "All fine.")


@pytest.mark.slow
def test_the_overview_leads_to_the_new_declaration_and_the_signature_until_both_are_done(manager, client_of):
    tests = [declared(manager, name, new_cv=cv) for name, cv in (("Albumin", 2.0), ("Urea", 3.0))]
    justifying.justify(manager, "no_calibrator", tests, "The maker states none.")
    let_the_scheduler_work()
    work = [(step.text, step.count) for step in steps(rows()) if step.count]
    assert work == [("Replace the declarations in doubt", 1), ("Sign verifications", 2)]
    assert client_of(manager).get("/declarations/").context["chosen"] == {tests[1].pk}
    declare(manager, "Urea")
    sign(manager, [tests[0].verifications.get().pk], PASSWORD)
    assert not any(step.count for step in steps(rows()))


def test_an_unsigned_verification_is_not_looked_at_again_while_nothing_changes(manager):
    declared(manager)
    let_the_scheduler_work()
    let_the_scheduler_work()
    assert Job.objects.filter(kind="verify").count() == 1


def test_each_test_s_verification_follows_its_own_data(manager):
    """Both estimates reach the same revision on the same day, one after the other."""
    tests = [declared(manager, name) for name in ("Glucose", "Urea")]
    let_the_scheduler_work()
    for test in tests:
        save_entry(manager, Target(test=test, basis="clinical_U", amount=3, source="Ours", starts=day(0)))
        let_the_scheduler_work()
    assert [test.verifications.first().outcome for test in tests] == ["over_target"] * 2


def test_a_test_that_waits_for_results_gets_no_new_record_until_it_has_them(manager):
    test = declared(manager, new_cv=None)
    let_the_scheduler_work()
    measure(2.0, 5, n=3)
    let_the_scheduler_work()
    assert [each.outcome for each in test.verifications.all()] == ["insufficient_data"]
