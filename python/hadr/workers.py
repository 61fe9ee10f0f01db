"""Runs the core's steps on a few threads, while the calling thread stays open to Ctrl-C."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, ParamSpec, TypeVar

from hadr import _core

_P = ParamSpec("_P")
_T = TypeVar("_T")


_is_brief = ContextVar("is_brief", default=False)


@contextmanager
def brief_steps(are_brief: bool) -> Iterator[None]:
    """Steps that end before Ctrl-C would be noticed run in the calling thread, which is quicker."""
    token = _is_brief.set(are_brief)
    try:
        yield
    finally:
        _is_brief.reset(token)


class Workers:
    """Leaving the context by an exception asks the steps under way to stop."""

    def __init__(self, threads: int, stop: _core.Stop) -> None:
        self.threads = threads
        self.stop = stop
        self._pool = None if _is_brief.get() else ThreadPoolExecutor(threads, "hadr")
        self._under_way: list[Future[Any]] = []
        self._stops = [stop]

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None:
            self.request_stop()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def later_stop(self, seconds: float) -> _core.Stop:
        """Return a stop that comes so many seconds after the time limit, or at once with `request_stop`."""
        self._stops.append(_core.Stop(max(0.0, self.stop.seconds_left() + seconds)))
        return self._stops[-1]

    def request_stop(self) -> None:
        for stop in self._stops:
            stop.request()

    def finish(self) -> None:
        """Wait for the steps under way."""
        while wait(self._under_way, timeout=0.1).not_done:  # on Windows, a wait without end ignores Ctrl-C
            pass

    def run(self, step: Callable[_P, _T], *args: _P.args, **kwargs: _P.kwargs) -> _T:
        return self.run_all([partial(step, *args, **kwargs)])[0]

    def run_all(
        self, steps: Iterable[Callable[[], _T]], beside: Callable[[], None] | None = None
    ) -> list[_T]:
        """Return the steps' results in their order. `beside` is one more step, which starts first."""
        if self._pool is None:
            if beside:
                beside()
            return [step() for step in steps]
        others = [] if beside is None else [self._pool.submit(beside)]
        futures = [self._pool.submit(step) for step in steps]
        self._under_way = [*others, *futures]
        self.finish()
        for other in others:
            other.result()
        return [future.result() for future in futures]


def interruptible(work: Callable[[], _T], stop: _core.Stop) -> _T:
    """Run native code in a thread, so that Ctrl-C reaches this one, which then asks it to stop."""
    with Workers(1, stop) as workers:
        return workers.run(work)
