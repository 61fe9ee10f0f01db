"""Every long call ends on Ctrl-C as Windows delivers it: it is noted, but it wakes no thread that waits."""

import _thread
import gc
import threading
import time
from concurrent.futures import Executor, Future

import pytest

import hadr
from bench.families import make

PATIENCE = 30  # seconds, on a busy machine


class Stalled(Executor):
    """Runs nothing, and cancels each call long after the test should have ended."""

    def submit(self, *_):
        future = Future()
        timer = threading.Timer(2 * PATIENCE, future.cancel)
        timer.daemon = True
        timer.start()
        return future


CALLS = {
    "solve": lambda scenario, _: hadr.solve(scenario, time_limit=2 * PATIENCE, iterations=10**12),
    "explain": lambda scenario, plan: hadr.explain(scenario, plan, asks=100, time_limit=2 * PATIENCE),
    "frontier": lambda scenario, _: hadr.frontier(scenario, time_limit=2 * PATIENCE),
    "simulate": lambda scenario, plan: hadr.simulate(scenario, plan, runs=10**7, threads=1),
    "batch": lambda scenario, _: hadr.batch(scenario, executor=Stalled()),
}


@pytest.fixture(scope="module")
def planned():
    scenario = hadr.Scenario.from_dict(make("region", 100, 1))
    return scenario, hadr.solve(scenario, iterations=0).plan


@pytest.mark.parametrize("name", CALLS)
def test_ctrl_c_ends_a_long_call(planned, name):
    gc.collect()  # Python drops a Ctrl-C that comes while it frees an old thread
    ctrl_c, began = threading.Timer(0.5, _thread.interrupt_main), time.monotonic()
    ctrl_c.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            CALLS[name](*planned)
    finally:
        ctrl_c.cancel()
    assert time.monotonic() - began < PATIENCE
