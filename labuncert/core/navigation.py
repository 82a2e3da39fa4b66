"""The side navigation, and the panels and links that one app adds to another's pages, all from its hooks.py."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from labuncert.core.access import Role

SECTIONS: dict[str, StrOrPromise] = {
    "uncertainty": _("Uncertainty"),
    "data": _("Data"),
    "studies": _("Studies"),
    "catalog": _("Catalog"),
    "laboratory": _("Laboratory"),
}


@dataclass(frozen=True)
class Entry:
    section: str
    order: int
    label: StrOrPromise
    route: str
    role: Role = Role.VIEWER
    below: tuple[str, ...] = ()  # how its pages' addresses begin, where that is not as its own does


@dataclass(frozen=True)
class Panel:
    """`context(request, subject)` gives the template's context, or None when there is nothing to show."""

    order: int
    template: str
    context: Callable[[HttpRequest, Any], dict[str, Any] | None]


_entries: list[Entry] = []
_panels: dict[str, list[Panel]] = defaultdict(list)
_links: dict[str, str] = {}


def add_entries(*entries: Entry) -> None:
    _entries.extend(entries)
    _entries.sort(key=lambda entry: entry.order)


def add_panel(place: str, panel: Panel) -> None:
    _panels[place].append(panel)
    _panels[place].sort(key=lambda each: each.order)


def deferred(name: str) -> Callable[[HttpRequest, Any], dict[str, Any] | None]:
    """Return the panel context of this dotted name, imported on first use, since every command loads the hooks."""
    return lambda request, subject: import_string(name)(request, subject)


def panels(place: str) -> list[Panel]:
    return _panels[place]


def add_links(**routes: str) -> None:
    """Offer routes to the apps below, which may not name them, under names for what the pages show."""
    _links.update(routes)


def route(name: str) -> str:
    """Return the route that an app has offered under this name."""
    return _links[name]


def link(name: str, *args: object) -> str:
    """Return the address of the page that an app has offered under this name."""
    return reverse(route(name), args=args)


def menu(role: int, path: str) -> list[tuple[StrOrPromise, list[dict[str, Any]]]]:
    """Return the sections that a role sees. The entry with the longest address that begins the path is current."""
    links = [(entry, reverse(entry.route)) for entry in _entries if role >= entry.role]
    holding = [url for entry, url in links if path == url or path.startswith(entry.below or url)]
    current = max(holding, key=len, default=None)
    sections = [
        (
            title,
            [
                {"label": e.label, "url": url, "current": url == current}
                for e, url in links
                if e.section == key
            ],
        )
        for key, title in SECTIONS.items()
    ]
    return [(title, items) for title, items in sections if items]
