"""A doubt reaches all that rests on the declaration, and nothing but a better figure ends it."""

import pytest
from django.test import Client

from labuncert.accounts.laboratory import save_laboratory
from labuncert.accounts.models import Laboratory
from labuncert.api import tokens
from labuncert.budgets import approving, saving
from labuncert.budgets.calculated.defining import define
from labuncert.budgets.calculated.definition import Definition, Term
from labuncert.budgets.models import Calculation
from labuncert.budgets.reporting import approved_budgets
from labuncert.budgets.sheet import Cause, Input, Sheet
from labuncert.catalog.entries import retire
from labuncert.catalog.models import MeasuringSystem, Test
from labuncert.clinicians.answers import answer
from labuncert.errors import InputError
from labuncert.estimates import declaring, shaping
from labuncert.estimates.models import Estimate
from labuncert.jobs.running import run_waiting
from labuncert.verification.changes import record_change
from labuncert.verification.doubts import doubts_of
from labuncert.verification.signing import sign
from tests.reports.support import certify, export
from tests.support.declared import declared_test
from tests.support.people import PASSWORD
from tests.support.verification import day, declare, measure, verify

IN_DOUBT = "It is calculated from a declaration that is in doubt: PSA. The control results now give U = 8.9"
LARGER = "The true uncertainty may be larger than this figure."


@pytest.fixture
def psa(manager):
    """Declared at 4 %. A lot with a CV of 6 % takes that to 2 √((2² + 6²) / 2) = 8.94 %."""
    measure(2.0, 300, test="PSA", unit="µg/L")
    certify("PSA", 1e-9)
    return declare(manager, "PSA", ago=175)


def twice(manager, name, of):
    test = Test.objects.filter(name=name).first() or Test(name=name, unit=of.unit)
    seen = Calculation.objects.filter(test__name=name).values_list("version", flat=True).first()
    return define(manager, test, Definition("2 * P", (Term("P", of.pk),), ({"P": 100},)), seen or 0)


def codes(declaration):
    return [each.code for each in doubts_of([declaration]).get(declaration.pk, [])]


def newest(test):
    return codes(test.declarations.first())


def test_a_calculated_test_follows_the_declaration_that_replaced_its_inputs(psa, manager):
    doubled = twice(manager, "Doubled", psa)
    declare(manager, "Doubled")
    declare(manager, "PSA")
    assert newest(doubled) == []
    measure(6.0, 120, test="PSA")
    assert newest(doubled) == ["input"]
    declare(manager, "Doubled")
    assert (newest(doubled), codes(doubled.declarations.last())) == (["input"], [])


def test_retiring_an_input_does_not_end_the_doubt(psa, manager):
    doubled = twice(manager, "Doubled", psa)
    declare(manager, "Doubled")
    measure(6.0, 120, test="PSA")
    retire(manager, Test.objects.get(pk=psa.pk), "Replaced by another assay")
    run_waiting()
    assert "a declaration that no longer applies: PSA." in answer(doubled, 200).sentence


def test_two_declarations_that_came_to_rest_on_each_others_tests_are_judged(psa, manager):
    first = twice(manager, "First", psa)
    declare(manager, "First")
    second = twice(manager, "Second", first)
    declare(manager, "Second")
    twice(manager, "Second", psa)
    twice(manager, "First", second)
    declare(manager, "First")
    assert (newest(first), newest(second)) == ([], [])


def test_a_calculated_test_warns_of_its_inputs_lot_that_stands_out(psa, manager):
    doubled = twice(manager, "Doubled", psa)
    declare(manager, "Doubled")
    measure(2.0, 175, n=140, test="PSA")
    measure(3.8, 32, n=32, test="PSA")
    assert (newest(psa), Estimate.objects.get(test=psa).open_findings) == ([], ["lot_stands_out"])
    assert LARGER in answer(doubled, 200).warnings


@pytest.mark.slow
def test_a_calculated_test_shows_the_doubt_before_it_is_declared(psa, manager, client_of, tmp_path):
    doubled, client = twice(manager, "Doubled", psa), client_of(manager)
    measure(6.0, 120, test="PSA")
    (proposal,) = declaring.propose(manager, [declaring.ProposalRequest(doubled)])
    for page in (doubled, proposal):
        assert IN_DOUBT in client.get(page.get_absolute_url()).text
    assert IN_DOUBT in " ".join(export(tmp_path, "clinicians.csv", day(0).year)[1].handbook[0].warnings)


@pytest.mark.slow
def test_a_budget_shows_the_doubt_of_its_input_and_needs_a_justification(psa, manager, client_of):
    sheet = Sheet("Doubled", equation="2*x", inputs=(Input("x", 5.0, (Cause("declared", test=psa.pk),)),))
    approved, draft = (saving.save_budget(manager, sheet) for _ in range(2))
    approving.propose(manager, approved)
    approving.approve(manager, approved, PASSWORD)
    assert approved_budgets(day(0))[0].warnings == ()
    measure(6.0, 120, test="PSA")
    assert IN_DOUBT in approved_budgets(day(0))[0].warnings[0]
    with pytest.raises(InputError, match="despite its warnings"):
        approving.propose(manager, draft)
    client = client_of(manager)
    for address in (approved.get_absolute_url(), f"{approved.get_absolute_url()}edit/"):
        assert IN_DOUBT in client.get(address).text
    assert client.get("/budgets/").text.count("Read the warnings") == 2


def test_omitting_the_level_that_has_grown_does_not_end_the_doubt(manager):
    measure(2.0, 300, level="low")
    measure(2.0, 300, level="high")
    glucose = declare(manager, ago=175)
    low = measure(6.0, 120, level="low")
    shaping.omit_level(manager, glucose, low.system_id, low.lot.level_id, reason="Atypical")
    run_waiting()
    assert (newest(glucose), answer(glucose, 100).U_current) == (["grown"], pytest.approx(80**0.5))
    declare(manager)
    assert newest(glucose) == []
    assert "the uncertainty is larger: 8.9" in answer(glucose, 100).sentence


def test_an_inconclusive_rise_after_a_change_is_not_signed_away(psa, manager):
    record_change(manager, MeasuringSystem.objects.get(), day(20), "New reagent")
    measure(2.6, 20, n=16, test="PSA")
    verification = verify(psa)
    assert verification.outcome == "inconclusive"
    sign(manager, [verification.pk], PASSWORD, "We will look again.")
    assert (newest(psa), answer(psa, 100).U_current) == (["worse"], pytest.approx(5.2))


def test_a_stricter_limit_puts_in_doubt_without_new_results(psa, manager):
    measure(2.6, 120, test="PSA")  # 4.64 %, which is 16 % more
    assert newest(psa) == []
    laboratory = Laboratory.current()
    laboratory.verification_change = 10
    save_laboratory(manager, laboratory)
    run_waiting()
    assert newest(psa) == ["grown"]


@pytest.mark.slow
def test_last_years_sheet_says_that_a_figure_has_been_replaced(manager, tmp_path):
    measure(2.0, 920)
    certify("Glucose", 1e-9)
    declare(manager, ago=800)
    measure(6.0, 20, n=20)
    declare(manager)
    (line,) = export(tmp_path, "clinicians.csv", day(800).year)[1].handbook
    assert (line.U, "A newer figure was declared" in " ".join(line.warnings)) == ("4.0", True)


@pytest.mark.slow
@pytest.mark.parametrize(("ago", "told"), [(540, False), (560, True)])
def test_the_sheet_says_that_a_verification_is_over_half_a_year_overdue(manager, tmp_path, ago, told):
    measure(2.0, ago + 120)
    declare(manager, ago=ago)
    (line,) = export(tmp_path, "clinicians.csv", day(ago).year)[1].handbook
    assert ("has not been verified" in " ".join(line.warnings)) == told


def ask(manager, **question):
    api = Client(headers={"authorization": f"Bearer {tokens.issue(manager, manager, 'LIS')[1]}"})
    return api.post("/api/v1/uncertainty", question, content_type="application/json")


def test_the_api_rounds_the_figure_that_its_verdict_rests_on(psa, manager):
    measure(6.0, 120, test="PSA")
    told = ask(manager, test="PSA", value=4.3, limit=4).json()
    assert (told["against_limit"], told["rounded_current"]) == (
        "inconclusive",
        {"value": "4.30", "U": "0.38"},
    )


@pytest.mark.parametrize(("unit", "status"), [("G/L", 200), ("10^9/L", 200), ("g/L", 422)])
def test_the_api_tells_cells_from_grams(manager, unit, status):
    declared_test("WBC", "G/L", (7, 0.1))
    assert ask(manager, test="WBC", value=7, unit=unit).status_code == status
