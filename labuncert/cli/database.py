"""Opening the installation, for commands that need it."""

import atexit
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from labuncert.errors import InputError

# What lasts until the command ends.
resources = ExitStack()


def start_django() -> None:
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labuncert.config.settings")
    django.setup()
    from django.db import connections

    from labuncert.core import scratch

    # Until its last connection is closed, SQLite keeps the newest changes in a second file.
    atexit.register(connections.close_all)
    scratch.use_data_folder()
    resources.callback(scratch.release)


@contextmanager
def database_errors_explained() -> Iterator[None]:
    """Turn the error of a database that is out of reach, full or damaged into a message."""
    try:
        yield
    except Exception as error:
        # Only now, since a command that needs no database must not wait for Django to load.
        from django.db import DatabaseError

        if isinstance(error, DatabaseError):
            raise InputError(f"The database cannot be used: {error}") from None
        raise


def open_database() -> None:
    """Start Django, and create or migrate the database."""
    start_django()
    from labuncert.operations.schema import bring_up_to_date

    bring_up_to_date()
