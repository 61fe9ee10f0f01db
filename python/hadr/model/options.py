"""Checks the options that long calls share."""

import math
import os
from numbers import Integral, Real

from hadr.errors import InputError

_MOST_THREADS = 1024


def whole_option(name: str, value: object, least: int = 0, most: int = 2**63 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} is {value!r}, but must be a whole number from {least:,} to {most:,}.")
    return int(value)


def number_option(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name} is {value!r}, but must be a number, 0 or more.")
    return float(value)


def thread_count(threads: int | None) -> int:
    """Return the threads asked for, or one for each core that this process may use."""
    if threads is not None:
        return whole_option("threads", threads, 1, _MOST_THREADS)
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1
