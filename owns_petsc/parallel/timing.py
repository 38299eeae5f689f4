"""Where the time goes. The phases are PETSc log events, so `-log_view` shows them too."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from .stack import PETSc

PHASES = ("assembly", "parameters", "factorisation", "solves", "waiting", "output")


class Timer:
    """Seconds that this rank spent in each phase. A phase inside another counts for the outer."""

    def __init__(self) -> None:
        self.seconds = dict.fromkeys(PHASES, 0.0)
        self._running = False

    @contextmanager
    def __call__(self, phase: str) -> Iterator[None]:
        if self._running:
            yield
            return
        self._running, began = True, time.perf_counter()
        try:
            with PETSc.Log.Event(f"owns_{phase}"):
                yield
        finally:
            self._running = False
            self.seconds[phase] += time.perf_counter() - began


# Every rank must know every event, or -log_view waits for ever on those that some never met.
for _phase in PHASES:
    PETSc.Log.Event(f"owns_{_phase}")
