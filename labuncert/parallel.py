"""Sharing a command's large calculations with a second process, since Python's threads take turns.

Only a command on Linux does so. A fork costs no second start-up, but Windows has none, and it is unsafe on macOS
and beside other threads, so the server never forks. The results are the same either way.
"""

import gc
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Item = TypeVar("Item")
Value = TypeVar("Value")

# Below these, starting the process and passing its results back costs more than it saves.
MANY_RESULTS = 50_000
MANY_BYTES = 4_000_000

_allowed = ContextVar("allowed", default=False)


@contextmanager
def allowed() -> Iterator[None]:
    """Let the code inside use a second process. Only a program's own main function can know that this is safe."""
    token = _allowed.set(True)
    try:
        yield
    finally:
        _allowed.reset(token)


def _may_fork() -> bool:
    if sys.platform != "linux":
        return False
    return _allowed.get() and threading.active_count() == 1 and len(os.sched_getaffinity(0)) > 1


def _send(work: Callable[[], object], receiver: "Connection", sender: "Connection") -> None:
    gc.freeze()  # what the first process has opened is not this one's to collect and close
    receiver.close()  # or sending would wait for ever once the first process has been killed
    with suppress(BaseException):  # the first process then does the work itself, and meets the error there
        sender.send(work())


@contextmanager
def started(work: Callable[[], Value], *, large: bool) -> Iterator[Callable[[], Value]]:
    """Start large work in a second process if there may be one, and yield a function that returns its value.

    The work must change nothing and use no database. Whatever the second process does not deliver, that function
    works out itself, so errors are raised as they would be without one.
    """
    if not (large and _may_fork()):
        yield work
        return
    from multiprocessing import get_context

    context = get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_send, args=(work, receiver, sender))
    with sender, suppress(OSError):  # the system may have no room for another process
        process.start()

    def value() -> Value:
        with suppress(EOFError, OSError):
            delivered: Value = receiver.recv()
            return delivered
        return work()

    with receiver:
        try:
            yield value
        finally:
            if process.pid:
                process.kill()
                process.join()


def mapped(function: Callable[[Item], Value], items: Sequence[Item], *, large: bool) -> list[Value]:
    """Return the function's value for each item. The later half is `started` apart."""
    half = (len(items) + 1) // 2
    with started(lambda: list(map(function, items[half:])), large=large and half < len(items)) as later:
        return [*map(function, items[:half]), *later()]
