"""Failure across ranks: a job never hangs, and says what went wrong once."""

import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from ..problem.errors import InputError, SolverError
from .stack import MPI

EXPECTED = (InputError, SolverError)
PATIENCE = 2.0  # seconds that a failed rank waits for the others to fail as well


@contextmanager
def together(comm: MPI.Comm) -> Iterator[None]:
    """Raise on every rank the bad input or failed solve that any meets inside. Collective.

    The ranks must not wait for each other inside.
    """
    failure: Exception | None = None
    try:
        yield
    except EXPECTED as error:
        failure = error
    share(comm, failure)


def share(comm: MPI.Comm, failure: Exception | None) -> None:
    """Raise on every rank the failure of the lowest rank that has one. Collective."""
    first = next((error for error in comm.allgather(failure) if error is not None), None)
    if first is not None:
        raise failure if failure is not None and failure.args == first.args else first


def exit_status(error: BaseException) -> int:
    return 2 if isinstance(error, InputError) else 130 if type(error) is KeyboardInterrupt else 1


def describe(error: BaseException) -> str:
    """The message of an expected error, or the traceback of any other."""
    if isinstance(error, EXPECTED):
        return f"error: {error}"
    if type(error) is KeyboardInterrupt:
        return "interrupted"
    return "".join(traceback.format_exception(error)).rstrip()


@contextmanager
def all_or_abort(comm: MPI.Comm) -> Iterator[None]:
    """Let an exception out only if every rank has one; otherwise end the job. Collective."""
    if comm.size == 1:
        yield
        return
    channel = comm.Dup()
    try:
        yield
    except BaseException as error:
        _wait_or_abort(channel, error)
        raise
    else:
        # The ranks that are well wait here, to be ended, rather than go on without the others.
        wait(comm.Ibarrier())
    finally:
        channel.Free()


def wait(request: MPI.Request) -> None:
    """Wait without holding a core that a rank with work to do may need."""
    while not request.Test():
        time.sleep(0.001)


def _wait_or_abort(channel: MPI.Comm, error: BaseException) -> None:
    """Return if all ranks fail in time. If not, the one that failed first reports and aborts."""
    failures = [(time.time(), channel.rank)]
    others = [rank for rank in range(channel.size) if rank != channel.rank]
    notices = [channel.isend(failures[0], rank) for rank in others]
    deadline = time.monotonic() + PATIENCE
    while len(failures) < channel.size:
        if channel.iprobe():
            failures.append(channel.recv())
            continue
        late = time.monotonic() - deadline
        if late > (0 if min(failures) == failures[0] else 2 * PATIENCE):
            print(f"rank {channel.rank}: {describe(error)}", file=sys.stderr, flush=True)
            time.sleep(0.2)  # some launchers drop output that is still on its way
            channel.Abort(exit_status(error))
        time.sleep(0.01)
    MPI.Request.waitall(notices)
