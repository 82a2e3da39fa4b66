"""Importing results: every file or none, and no result twice."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass, replace
from pathlib import Path

import numpy as np
from django.conf import settings
from django.db import DatabaseError
from django.utils import translation
from django.utils.translation import gettext as _

from labuncert import parallel
from labuncert.core import files as kept_files
from labuncert.core.access import Actor, Role, require
from labuncert.core.upload_names import recorded_name
from labuncert.errors import InputError
from labuncert.iqc import bulk, profiles, wording
from labuncert.iqc.cautions import warnings_about
from labuncert.iqc.memory import make_room
from labuncert.iqc.models import ControlRows, Import, Profile
from labuncert.iqc.names import Catalog, Name
from labuncert.iqc.planning import FilePlan, Plan
from labuncert.iqc.storing import Storing
from labuncert.iqc.turns import lock_results
from labuncert.jobs.registry import Progress
from labuncert.readers import limits
from labuncert.readers.duplicates import Identity, series_numbers
from labuncert.readers.export import read_unsettled
from labuncert.readers.formats.archive import unpacked
from labuncert.readers.grouping import first_equal
from labuncert.readers.options import ReadOptions
from labuncert.readers.questions import in_file
from labuncert.readers.reading import Reading, Reason, SkippedRows
from labuncert.readers.table import ResultTable, RowCounts
from labuncert.readers.units.settling import open_conflicts, question_about
from labuncert.readers.workbook import worksheets

# A reader words its warnings as it reads. A larger file is not read again for the other language.
_MOST_ROWS_READ_AGAIN = 200_000


@dataclass(frozen=True)
class Source:
    """What was read, and from what. Typed results have no content."""

    reading: Reading
    content: bytes | None = None
    options: ReadOptions | None = None  # as they were given, without the guesses
    keep: bool = True
    signature: str = ""
    sha256: str = ""  # of the file as it came, where `content` is no longer that

    @classmethod
    def read(
        cls, name: str, content: bytes, options: ReadOptions, *, keep: bool = True, signature: str = ""
    ) -> "Source":
        make_room(len(content))
        return cls(read_unsettled(content, name, options), content, options, keep, signature)

    def worded_again(self) -> Reading:
        """Return the reading, with its warnings in the active language."""
        reading = self.reading
        if self.content and reading.warnings and sum(astuple(reading.counts)) <= _MOST_ROWS_READ_AGAIN:
            return read_unsettled(self.content, reading.name, self.options)
        return reading


@dataclass(frozen=True)
class Outcome:
    rows: RowCounts
    warnings: tuple[str, ...]  # each begins with its file's name
    imports: tuple[Import, ...]


def import_files(
    actor: Actor,
    files: Iterable[tuple[str, Path | bytes]],
    options: ReadOptions | None = None,
    *,
    use_profiles: bool = False,
    also: Callable[[Sequence[Import]], object] | None = None,
    patience: float | None = None,
) -> Outcome:
    """Store the results of these named files, with no preview, and create what the catalog lacks.

    Call it outside a transaction: it commits in steps, so that others can write meanwhile. `also` runs
    in the last of them; if it raises, nothing is stored.
    """
    require(actor, Role.TECHNICIAN)
    given = options or ReadOptions()
    contents = [(name, content_of(name, file)) for name, file in unpacked(files)]
    read = (
        [_with_profile(*each, given) for each in contents]
        if use_profiles
        else _without_profiles(contents, given)
    )
    notes = [f"{source.reading.name}: {note}" for source, note in read if note]
    outcome = import_sources(actor, [source for source, _note in read], also=also, patience=patience)
    return replace(outcome, warnings=(*notes, *outcome.warnings))


def _with_profile(name: str, content: bytes, given: ReadOptions) -> tuple[Source, str]:
    """The source, and a note of what the profile added to the given options."""
    with in_file(name):
        profile = profiles.matching(content, given)
    options = profiles.applied(profile, given)
    source = Source.read(name, content, options, keep=profile.keep_files, signature=profile.signature)
    added = wording.in_a_line(profiles.additions(profile, given))
    if added and profiles.is_unrecognisable(source.reading.options):
        message = _(
            "The file has no header, so nothing shows that the saved profile “%(profile)s” is meant for it. "
            "Give its columns as options, or use the import page."
        )
        with in_file(name):
            raise InputError(message % {"profile": profile}, field="use_profiles")
    note = _("Taken from the saved profile “%(profile)s”: %(choices)s.")
    return source, added and note % {"profile": profile, "choices": added}


def _without_profiles(files: Sequence[tuple[str, bytes]], given: ReadOptions) -> list[tuple[Source, str]]:
    large = sum(len(content) for _name, content in files) >= parallel.MANY_BYTES
    readings = parallel.mapped(lambda file: Source.read(*file, given).reading, files, large=large)
    return [
        _beside_profile(Source(reading, content, given), given)
        for reading, (_name, content) in zip(readings, files, strict=True)
    ]


def _beside_profile(source: Source, given: ReadOptions) -> tuple[Source, str]:
    """The source, and a note of what the import page would have read otherwise."""
    profile = Profile.objects.filter(signature=source.reading.signature).first()
    if profile is None:
        return source, ""
    missed = ""
    if not profiles.is_unrecognisable(source.reading.options):
        missed = wording.in_a_line(profiles.additions(profile, given, source.reading.options))
    note = _(
        "The saved profile “%(profile)s” was not used. To use it, give --use-profiles (in the API, "
        "use_profiles). It says: %(choices)s."
    )
    # A person who chose not to keep such files may know of patients' data in them.
    return replace(source, keep=profile.keep_files), missed and note % {"profile": profile, "choices": missed}


def import_table(
    actor: Actor,
    name: str,
    table: ResultTable,
    chosen: Mapping[Name, int] | None = None,
    *,
    patience: float | None = None,
) -> Outcome:
    """Store results that come from no file, as `import_files` does."""
    if not len(table) and not table.summaries:
        raise InputError(_("There are no results to store."))
    repeat = np.zeros(len(table), np.bool_)
    if (table.time % 60).any():  # without seconds, equal results are replicates
        first = first_equal(
            Identity(series_numbers(table.keys)[table.key], table.time, table.value).columns()
        )
        repeat = first != np.arange(len(table))
        table = replace(table, rejected=np.isin(first, first[table.rejected]))
    censored = np.isnan(table.value)
    left = censored | repeat
    reasons = np.where(censored, Reason.CENSORED, Reason.DUPLICATE).astype(np.int8)
    skipped = SkippedRows(table.row[left], reasons[left], table.censored.take(left))
    rejected = int((table.rejected & ~left).sum())
    counts = skipped.counts(len(table) - len(skipped) - rejected + len(table.summaries), rejected)
    table = table.take(~repeat)
    reading = Reading(name, table, counts, (), skipped, False, ReadOptions(), "", "long")
    return import_sources(actor, [Source(reading)], chosen, patience=patience)


def content_of(name: str, file: Path | bytes) -> bytes:
    """Return a file's bytes. It is read once, so that the hash, the kept file and the results cannot differ."""
    if isinstance(file, bytes):
        return file
    with in_file(name):
        check_size(file.stat().st_size)
    return file.read_bytes()


def check_size(size: int) -> None:
    limits.check(size, limits.MAX_BYTES, limits.MEGABYTES, unit=limits.MEGABYTE)


def import_sources(
    actor: Actor,
    sources: Sequence[Source],
    chosen: Mapping[Name, int] | None = None,
    *,
    also: Callable[[Sequence[Import]], object] | None = None,
    progress: Progress = lambda share: None,
    patience: float | None = None,
) -> Outcome:
    """Store the results of files that have been read, all or none.

    `chosen` puts names of the files onto stored entries, and makes them their aliases.
    """
    require(actor, Role.TECHNICIAN)
    if not sources:
        raise InputError(_("Choose at least one file."), field="files")
    imports = tuple(map(_record, sources))

    kept_rows: list[ControlRows] = []

    def last_step() -> None:
        ControlRows.objects.bulk_create(kept_rows)
        if also:
            also(imports)

    with lock_results(patience):
        bulk.sweep()
        plan = Plan([source.reading for source in sources], chosen)
        plan.require_progress()
        for source, record, file in zip(sources, imports, plan.files, strict=True):
            record.warnings = _in_every_language(file, source, plan.catalog)
            record.open_units = bool(open_conflicts(file.reading))
        try:
            storing = Storing(actor, plan, imports)
            with parallel.started(storing.packed, large=storing.total >= parallel.MANY_RESULTS) as packing:
                storing.write_results(progress)
                packed = packing()
            for source, record in zip(sources, imports, strict=True):
                if record.kept and source.content:
                    kept_files.keep([source.content])
                elif source.keep and (rows := source.reading.control_rows):
                    kept_rows.append(ControlRows(source=record, sha256=kept_files.keep([rows])))
            storing.publish(last_step, packed)
        except BaseException:
            with suppress(DatabaseError):  # the next turn sweeps too
                bulk.sweep()
            raise
    warnings = tuple(f"{record.name}: {warning}" for record in imports for warning in record.warning_texts)
    hints = (question_about(each).hint for file in plan.files for each in open_conflicts(file.reading))
    return Outcome(plan.rows, (*warnings, *dict.fromkeys(hints)), imports)


def _in_every_language(file: FilePlan, source: Source, catalog: Catalog) -> list[dict[str, str]]:
    """Whoever opens the import later may read another language than whoever made it."""
    active, warnings = translation.get_language(), file.warnings
    worded = [dict.fromkeys(dict(settings.LANGUAGES), warning) for warning in warnings]
    for language, _name in settings.LANGUAGES:
        if warnings and language != active:
            with translation.override(language):
                others = warnings_about(
                    replace(file.reading, warnings=source.worded_again().warnings), catalog
                )
            for each, text in zip(worded, others, strict=False):
                each[language] = text
    return worded


def printable_name(name: str) -> str:
    return "".join(each if each.isprintable() else "_" for each in recorded_name(name))[:255]


def _may_keep(reading: Reading, content: bytes | None) -> bool:
    """Not a file that may hold patients' data, nor a workbook with further sheets, which nobody has looked into."""
    if not content or reading.has_patient_data or reading.private:
        return False
    return not reading.options.sheet or sum(bool(each.text.strip()) for each in worksheets(content)) == 1


def _record(source: Source) -> Import:
    reading, content = source.reading, source.content
    return Import(
        # A file of one patient's messages may be named after them.
        name=printable_name(reading.name) if reading.table.keys else "–",
        sha256=source.sha256 or (hashlib.sha256(content).hexdigest() if content else ""),
        kept=source.keep and _may_keep(reading, content),
        has_patient_data=reading.has_patient_data,
        signature=source.signature,
        options=reading.options.to_json() if content else {},
    )
