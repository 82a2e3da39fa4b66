"""Where the app that keeps aliases answers for the names in files. Every command loads it, so it needs no reader."""

from collections.abc import Callable

from labuncert.catalog.models import Entry

# Each gives the id of the test or system that a name in files stands for.
alias_lookups: list[Callable[[type[Entry], str], int | None]] = []
