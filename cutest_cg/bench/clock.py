"""The clock that times a solve, and the alarm that ends one."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

_LONGEST_ALARM = 1e8
_seconds_off_the_clock = 0.0


def cpu_seconds() -> float:
    """This process's CPU time, less what was spent `off_the_clock`."""
    return time.process_time() - _seconds_off_the_clock


@contextmanager
def off_the_clock() -> Iterator[None]:
    """For work of the harness in the middle of a solve."""
    global _seconds_off_the_clock
    began = time.process_time()
    try:
        yield
    finally:
        _seconds_off_the_clock += time.process_time() - began


@contextmanager
def alarm(seconds: float, interruption: BaseException) -> Iterator[None]:
    """Raise `interruption` in the body after this long. Windows has no such timer."""
    if not hasattr(signal, "setitimer") or seconds > _LONGEST_ALARM:
        yield
        return

    def interrupt(*_: object) -> None:
        raise interruption

    previous = signal.signal(signal.SIGALRM, interrupt)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
