from typing import Any

from django.db.models import Max, Min, Sum
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from labuncert.audit.wording import add_labels, add_value_words
from labuncert.catalog.aliases import alias_lookups
from labuncert.catalog.models import Level, Lot, MeasuringSystem, Test
from labuncert.core.access import Role
from labuncert.core.navigation import Entry, Panel, add_entries, add_links, add_panel
from labuncert.iqc.models import Alias, Import
from labuncert.jobs import registry
from labuncert.metrology.periods import to_date

_SOURCES_SHOWN = 8
_KINDS: dict[type, str] = {Test: "test", MeasuringSystem: "system", Level: "level", Lot: "lot"}


def _merging(request: HttpRequest, entry: Any) -> dict[str, Any] | None:
    kind = _KINDS.get(type(entry))
    if kind is None or entry.pk is None or entry.retired_on:
        return None
    own = entry.number if kind == "lot" else entry.name
    return {"kind": kind, "entry": entry, "aliases": entry.aliases.exclude(name=own)}


def _sources(request: HttpRequest, test: Test) -> dict[str, Any] | None:
    sources = Import.objects.filter(deliveries__series__test=test).values("pk", "name", "at", "by")
    rows = sources.annotate(
        count=Sum("deliveries__count"), first=Min("deliveries__first"), last=Max("deliveries__last")
    ).order_by("-pk")
    shown = [
        {**row, "first": to_date(row["first"]), "last": to_date(row["last"])}
        for row in rows[: _SOURCES_SHOWN + 1]
    ]
    return (
        {"test": test, "sources": shown[:_SOURCES_SHOWN], "more": len(shown) > _SOURCES_SHOWN}
        if shown
        else None
    )


def _aliased(model: type, name: str) -> int | None:
    kind = _KINDS[model]
    pk: int | None = Alias.objects.filter(kind=kind, name=name).values_list(kind, flat=True).last()
    return pk


alias_lookups.append(_aliased)
add_labels("iqc.Alias", system=_("Measuring system"))
add_labels(
    "iqc.Break", time=_("Time"), dismissed=_("Left without a break"), by=_("Decided by"), at=_("Decided on")
)
add_labels("iqc.Profile", signature=_("fingerprint of the headers"))
add_labels("iqc.Result", rejected=_("Rejected"))
add_value_words("iqc.Break.time", "labuncert.iqc.wording.clock_time")
add_value_words("iqc.Profile.options", "labuncert.iqc.wording.in_a_line")
add_value_words("iqc.Series.Results", "labuncert.iqc.wording.recorded_results")
add_entries(
    Entry("data", 10, _("Import results"), "iqc:upload", Role.TECHNICIAN),
    Entry("data", 11, _("Type results"), "iqc:enter", Role.TECHNICIAN),
    Entry("data", 12, _("Imports"), "iqc:imports"),
)
add_panel("catalog-entry", Panel(50, "iqc/panels/merging.html", _merging))
add_panel("test-sources", Panel(10, "iqc/panels/sources.html", _sources))
registry.add_kind("import", _("Import of results"), "labuncert.iqc.uploads.run")
registry.add_kind("import-watched", _("Import from the watched folder"), "labuncert.iqc.watching.run")
registry.add_tick("labuncert.iqc.uploads.remove_abandoned")
registry.add_tick("labuncert.iqc.watching.look")
registry.add_tick("labuncert.iqc.upkeep.sweep_leftovers")
add_links(upload="iqc:upload")
