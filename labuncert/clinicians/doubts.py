"""Whether a declared U may be too small. The answers and the report's sheet for clinicians both ask here."""

from collections.abc import Collection, Sequence
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from labuncert.alternatives.bias_findings import known_at_approval
from labuncert.alternatives.facts import PROVISIONAL
from labuncert.alternatives.wording.advice import left_out_sentence
from labuncert.budgets.calculated.explaining import details_of
from labuncert.budgets.declared import CALCULATED
from labuncert.core import formats
from labuncert.estimates.models import Declaration, Estimate
from labuncert.estimates.wording.findings import titles
from labuncert.iqc.models import Break
from labuncert.metrology.estimate import Finding, TestEstimate
from labuncert.metrology.periods import Period, to_date, to_seconds
from labuncert.verification.doubts import Doubt, sentences
from labuncert.verification.models import SystemChange, Verification
from labuncert.verification.outcomes import last_conclusive
from labuncert.verification.schedule import months_after, standings

_MONTHS_OF_GRACE = 6
OF_TRUENESS = {"unacceptable_bias", "eqa_contradicts"}
# Each says that some results are less certain than U, so it counts as soon as the current estimate has it.
_AT_ONCE = {
    *("lot_stands_out", "analysers_differ", "short_lots", "trimmed"),
    *("significant_bias", "bias_left_out", "eqa_bias", *OF_TRUENESS),
}
_UNDERSTATING = {
    *("no_calibrator", "certificate_lacks_value", "below_reference", "single_day", "censored"),
    *(
        "too_few",
        "short_span",
        "below_imprecision",
        "provisional",
        "eqa_no_u_ref",
        "repeatability_only",
        "narrow_interval",
        "input_less_certain",
        *_AT_ONCE,
    ),
}


def later_findings(declared: TestEstimate, verification: Verification | None) -> list[Finding]:
    """Return the findings of the EQA rounds and studies that came after the approval, and so are in no
    declaration.
    """
    found = verification.estimate.open_findings if verification else []
    return [each for each in found if each.code in OF_TRUENESS and each not in declared.findings]


def _doubted_inputs(declared: TestEstimate) -> list[str]:
    """A calculated figure is too small whenever one of those that it was calculated from is."""
    if declared.method != CALCULATED:
        return []
    used = details_of(declared).basis.declared.values()
    inputs = Declaration.objects.filter(pk__in=[each.declaration_id for each in used]).with_estimates()
    return [
        f"{each.test}: {ground}"
        for each in inputs
        for ground in dict.fromkeys(
            [*doubts(each.estimate, each.verifications.first()), *current_grounds(each.test_id)]
        )
    ]


def doubts(declared: TestEstimate, verification: Verification | None) -> list[str]:
    """Return a few words for each ground. `verification` is the newest of this declaration."""
    found = [*declared.open_findings, *later_findings(declared, verification)]
    grounds = titles(each.code for each in found if each.code in _UNDERSTATING) + _doubted_inputs(declared)
    conclusive = last_conclusive(verification) if verification else None
    return [_("Worse than declared"), *grounds] if conclusive and conclusive.worsened else grounds


def current_grounds(test_id: int) -> list[str]:
    """Return a few words for each ground in today's findings, which no verification may see for a year."""
    codes = Estimate.objects.filter(pk=test_id).values_list("open_findings", flat=True).first() or []
    return titles(code for code in codes if code in _AT_ONCE)


def long_unverified(test_id: int) -> list[str]:
    """Return what a clinician is told of a figure that nobody has checked for long after it fell due."""
    return long_unverified_among([test_id]).get(test_id, [])


def long_unverified_among(test_ids: Collection[int]) -> dict[int, list[str]]:
    """Return the same for many tests at once, by the ids of those that it concerns."""
    words = _("The figure has not been verified, though that was due on %(day)s.")
    return {
        pk: [words % {"day": formats.day(each.anniversary)}]
        for pk, each in standings(test_ids).items()
        if each.today > months_after(each.anniversary, _MONTHS_OF_GRACE)
    }


def recent_steps(test_id: int) -> list[date]:
    """Return the days of the past year on which patients' results may have stepped, the oldest first."""
    since = Period.year_ending(timezone.localdate()).first
    changes = SystemChange.objects.filter(triggers__test=test_id, withdrawn=False, since__gte=since)
    breaks = Break.objects.filter(
        series__test=test_id,
        dismissed=False,
        ground__in=[Break.Ground.MANUFACTURER, Break.Ground.PATIENTS],
        time__gte=to_seconds(since),
    )
    return sorted(
        {*changes.values_list("since", flat=True), *map(to_date, breaks.values_list("time", flat=True))}
    )


def warning(grounds: list[str]) -> list[str]:
    """Return what a clinician is told; the grounds are the laboratory's own business."""
    return [_("The true uncertainty may be larger than this figure.")] if grounds else []


def of_method(declared: TestEstimate) -> list[str]:
    """Return what a clinician is told of a figure that is provisional, or is known to leave a bias out."""
    told = [left_out_sentence(each) for each in known_at_approval(declared)]
    if declared.method == PROVISIONAL:
        told.append(_("The figure is provisional: it comes from a study of a few days."))
    return told


def in_doubt(found: Sequence[Doubt]) -> list[str]:
    """Return what a clinician is told of a declaration in doubt, in the answer and on the sheet; else nothing."""
    if not found:
        return []
    if any(each.code == "meaningless" for each in found):
        return [_("Do not use this figure: it has no meaning in per cent. Ask the laboratory.")]
    told = [_("This declaration is in doubt."), sentences(found)]
    if any(each.code == "change" for each in found):
        told.append(_("Results from before and after that day may differ by more than U covers."))
    return [" ".join(told)]


def larger_U(found: Sequence[Doubt], value: float) -> float | None:
    """Return the U, on the test's scale, that newer results give where the declared one is too small."""
    return max(
        (each.U for doubt in found for each in doubt.growth if each.declared.holds(value)), default=None
    )
