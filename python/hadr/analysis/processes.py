"""The executors that a batch runs on: this machine's processes, or a Dask cluster's."""

import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

import loky

from hadr.errors import InputError

_DASK_LOGS = ("distributed", "distributed.client", "tornado")  # they print tracebacks for a lost scheduler
_WATCH_SECONDS = 2  # between two looks at a cluster's workers
_NO_WORKER = "The Dask scheduler at %s has no worker, so hadr waits. Start one with: dask worker %s"
_T = TypeVar("_T")

_log = logging.getLogger("hadr")


class LocalProcesses(Executor):
    """Worker processes that may die without harm to one another, and that never outlive their parent.

    An ordinary pool fails every waiting call when one of its processes dies, so here each process is a pool
    of its own, tended by a thread. The pools are loky's, which unlike the standard ones work from a notebook,
    or from a script with no `__main__` guard, on every platform.
    """

    def __init__(self, workers: int | None = None) -> None:
        self._threads = ThreadPoolExecutor(workers or loky.cpu_count())
        self._pools: dict[int, Executor] = {}  # by thread
        self._lifeline, self._parents_end = Pipe(duplex=False)

    def submit(self, function: Callable[..., _T], /, *args: Any, **kwargs: Any) -> Future[_T]:
        return self._threads.submit(self._call, function, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop at once, whatever is running or waiting."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._parents_end.close()
        self._threads.shutdown()
        for pool in self._pools.values():
            pool.shutdown()
        self._lifeline.close()

    def _call(self, function: Callable[..., _T], /, *args: Any, **kwargs: Any) -> _T:
        try:
            return self._own_pool().submit(function, *args, **kwargs).result()
        except BrokenExecutor:
            if self._parents_end.closed:
                raise
            del self._pools[threading.get_ident()]
        try:  # once more, since the process may have been killed from outside
            return self._own_pool().submit(function, *args, **kwargs).result()
        except BrokenExecutor:
            del self._pools[threading.get_ident()]
            raise BrokenExecutor("its process died twice, perhaps for lack of memory") from None

    def _own_pool(self) -> Executor:
        thread = threading.get_ident()
        if thread not in self._pools:
            self._pools[thread] = loky.ProcessPoolExecutor(
                1, initializer=_follow_parent, initargs=(self._lifeline,), env={"OPENBLAS_NUM_THREADS": "1"}
            )
        return self._pools[thread]


def _follow_parent(lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent, and exit when it closes the pipe or dies."""

    def exit_when_closed() -> None:
        wait([lifeline])
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_when_closed, daemon=True).start()


@contextmanager
def dask_cluster(scheduler: str) -> Iterator[Executor]:
    """Connect to the Dask scheduler at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install distributed") from None
    try:
        client = Client(scheduler, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler is {scheduler}, but no Dask scheduler answers there: {error}"
        ) from None
    with ExitStack() as stack:
        for log in map(logging.getLogger, _DASK_LOGS):
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
        yield stack.enter_context(_Cluster(stack.enter_context(client), scheduler))


class _Cluster(Executor):
    """Dask's executor, which by itself says nothing of a lost scheduler, or of one that has no worker."""

    def __init__(self, client: Any, scheduler: str) -> None:
        self._client, self._scheduler = client, scheduler
        self._executor: Executor = client.get_executor(pure=False)
        self._ended = threading.Event()
        threading.Thread(target=self._watch_workers, daemon=True).start()

    def submit(self, function: Callable[..., _T], /, *args: Any, **kwargs: Any) -> Future[_T]:
        if self._client.status == "running":
            return self._executor.submit(function, *args, **kwargs)
        future: Future[_T] = Future()
        future.cancel()  # as Dask does with the calls that were waiting
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._ended.set()

    def _watch_workers(self) -> None:
        """Only warn, since some clusters start their workers when there is work."""
        had_workers = True
        with suppress(Exception):  # the cases report a lost scheduler
            while not self._ended.wait(_WATCH_SECONDS):
                has_workers = bool(self._client.nthreads())
                if had_workers and not has_workers:
                    _log.warning(_NO_WORKER, self._scheduler, self._scheduler)
                had_workers = has_workers
