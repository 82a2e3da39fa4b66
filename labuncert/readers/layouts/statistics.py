"""Rows of means and SDs that stand among the results, dated and named as those are."""

import re

import numpy as np

from labuncert.readers.columns import Layout
from labuncert.readers.formats.known import table_format
from labuncert.readers.grouping import Mask
from labuncert.readers.source import Sheet
from labuncert.readers.table import Texts
from labuncert.readers.words import plain

_MEAN = r"mean|average|avg|prumer|priemer|mittelwert|moyenne"
_SPREAD = (
    r"s\.?d\.?|st(?:d|andard)?\.? ?dev(?:iation|\.)?|%? ?(?:rsd|cv)|smerodatna odchylka|standardabweichung"
)
_OTHER = r"median|min(?:imum)?|max(?:imum)?|range|rozpeti|count|pocet|sum|soucet|vk|bias|diff(?:erence)?"
_TARGET = r"target(?: (?:value|mean))?|cil(?:ova hodnota)?|sollwert|zielwert|cible"
_LIMIT = r"(?:(?<=[-+±−])|(?<=[-+±−] ))[123] ?sd?"  # with its sign: ">2SD" is said of a result
_SPAN = r"daily|weekly|monthly|cumulative|cum\.?|overall|lot|denni|tydenni|mesicni|kumulativni|celkov[ay]"
_WORD = re.compile(
    rf"\W*(?:(?:{_SPAN}) )?(?:(?P<mean>{_MEAN})|(?P<spread>{_SPREAD})|(?P<target>{_TARGET})|(?P<limit>{_LIMIT})"
    rf"|{_OTHER}|(?P<n>n))\W*(?:n ?= ?\d+\W*)?"
)
_IN_A_NAME = re.compile(rf"(?:{_MEAN}|{_SPREAD}) (?:of|z) .*|.*[ (/-](?:{_MEAN}|{_SPREAD})\W*")
_NAMES = ("sample", "level", "material")


def statistic_rows(sheet: Sheet, layout: Layout, texts: dict[str, Texts], numeric: Mask) -> Mask:
    """Return the rows of the body that a cell calls a statistic. `numeric` are those with a number."""
    found = np.zeros(len(numeric), np.bool_)
    if table_format(layout.kind) or not numeric.any():
        return found
    unread = (sheet.grid.column(column, sheet.body).texts(any_digits=True) for column in layout.unread(sheet))
    for role, column in (*texts.items(), *(("", column) for column in unread)):
        if (
            len(column.labels) < 10_000
            and (own := _called(role, column)) is not None
            and not own[numeric].all()
        ):
            found |= own  # a file of nothing but means of replicates has them as its results
    return found & numeric


def _called(role: str, column: Texts) -> Mask | None:
    """`SD` alone may be initials and `Max` a level, so such words count only beside a mean or a running number.

    `Target` alone may be a kind of compound and `+2SD` a result's flag, so these need each other, or a mean and an SD.
    """
    words = {label: _WORD.fullmatch(plain(label[:60])) for label in column.labels}
    mean, spread, target, limit = (
        any(word and word[part] for word in words.values()) for part in ("mean", "spread", "target", "limit")
    )
    if target and limit and role != "comment":
        mean = spread = True
    elif role == "comment" or not (mean and spread):
        words = {
            label: None if word and (word["target"] or word["limit"]) else word
            for label, word in words.items()
        }
    numbered = not role and all(word or label.isdigit() or not label for label, word in words.items())
    numbered &= any(map(str.isdigit, words))
    if role == "comment" and not (mean and spread):  # "mean" may be said of a result
        return None
    called = set()
    if mean or (spread and (numbered or role in (*_NAMES, "sample_type", "test"))):
        called = {label for label, word in words.items() if word and not (word["n"] and role in _NAMES)}
    if role in _NAMES:
        called |= {label for label in words if _IN_A_NAME.fullmatch(plain(label[:200]))}
    return column.matches(called.__contains__) if called else None
