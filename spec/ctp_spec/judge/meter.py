"""Budgets: by the clock, or by counted work when a run must be repeatable."""

import contextlib
import math
import time
from collections.abc import Iterator

from ctp_spec.workers import pulse

#: The work that stands for one second of one core. A small game is one unit.
WORK_PER_SECOND = 4000


class Spent(BaseException):
    """The budget has run out. It ends a search from wherever it is."""


class Meter:
    """One task's allowance, which starts when the meter is made.

    A `counted` one allows the work that the seconds stand for, and stops at the `latest` anyway.
    """

    def __init__(
        self, seconds: float = math.inf, *, counted: bool = False, latest: float = math.inf
    ) -> None:
        self.work, self._counted = 0, counted
        self._most_work = seconds * WORK_PER_SECOND if counted else math.inf
        self._deadline = time.monotonic() + (latest if counted else seconds)

    @property
    def effort(self) -> float:
        """A rising count. By the clock it also shows a plugin that is slow on some cases."""
        return self.work if self._counted else time.monotonic() * WORK_PER_SECOND

    def spend(self, work: int = 1) -> None:
        """Note some work, and raise `Spent` if it was the last."""
        pulse()
        self.work += work
        if self.work > self._most_work or time.monotonic() > self._deadline:
            raise Spent

    def check(self) -> None:
        """Raise `Spent` if the budget has run out."""
        self.spend(0)

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """Work still counts, but the end of the budget waits: a failure is being looked into."""
        limits, self._most_work, self._deadline = (
            (self._most_work, self._deadline),
            math.inf,
            math.inf,
        )
        try:
            yield
        finally:
            self._most_work, self._deadline = limits
