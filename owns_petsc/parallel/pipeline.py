"""A chain of jobs whose costly part does not depend on the job before."""

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from ..core.errors import EXPECTED
from .failure import share, wait
from .layout import Group
from .messages import unlimited
from .timing import Timer

Carried = TypeVar("Carried")
LONG_WAIT = 0.1  # seconds


class _Failure(NamedTuple):
    error: Exception
    last: int  # the position of the last job that must hear of it


def run_pipeline(
    group: Group,
    jobs: Sequence[int],
    prepare: Callable[[int], None],
    finish: Callable[[int, Carried], Carried],
    first: Carried,
    timer: Timer,
    idle: Callable[[], None] = lambda: None,
) -> None:
    """Run `jobs` in order; job `n` belongs to team `n % teams`. Collective on the group.

    Each team prepares its next job at once, and finishes it when the job before has handed its
    result on. An expected error that a whole team raises is raised on every rank of the group.
    A rank that has waited long calls `idle`.
    """
    line = unlimited(group.pipeline)
    message: Any = first
    sending: list[Any] = []
    for position, job in enumerate(jobs):
        if job % line.size != line.rank:
            continue
        failure, began = None, time.monotonic()
        try:
            prepare(job)
        except EXPECTED as error:
            failure = _Failure(error, position + line.size - 1)
        patience = (time.monotonic() - began) / 50
        if position and line.size > 1:
            source = jobs[position - 1] % line.size
            with timer("waiting"):
                message = _received(line, source, idle)
        if not isinstance(message, _Failure):
            try:
                message = failure or finish(job, message)
            except EXPECTED as error:
                message = _Failure(error, position + line.size - 1)
        last = min(message.last if isinstance(message, _Failure) else len(jobs), len(jobs) - 1)
        if position < last and line.size > 1:
            with timer("waiting"):
                sending.append(line.isend(message, jobs[position + 1] % line.size))
                sending = _unfinished(sending, patience)
        if isinstance(message, _Failure):
            break
    with timer("waiting"):
        wait(lambda: all(request.test()[0] for request in sending))
        share(group.comm, message.error if isinstance(message, _Failure) else None)


def _received(line: Any, source: int, idle: Callable[[], None]) -> Any:
    deadline = time.monotonic() + LONG_WAIT
    wait(lambda: line.iprobe(source=source) or time.monotonic() > deadline)
    if not line.iprobe(source=source):
        idle()
        wait(lambda: line.iprobe(source=source))
    return line.recv(source=source)


def _unfinished(sends: list[Any], patience: float) -> list[Any]:
    """Give a team that is waiting time to take the message.

    To wait for one that is still preparing would make the two take turns, and never overlap.
    """
    deadline = time.monotonic() + patience
    wait(lambda: sends[-1].test()[0] or time.monotonic() > deadline)
    return [request for request in sends if not request.test()[0]]
