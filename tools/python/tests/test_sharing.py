"""One simulation among signal handlers, threads and forked processes."""

import multiprocessing
import signal
import threading
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest

import rarefy

ENDLESS = {"time": {"end": 1e9}}
# Only a hang takes this long.
PATIENCE = 120

# Forking a process that has threads is the very thing under test.
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


class Enough(Exception):
    pass


def run_until(simulation: rarefy.Simulation, meanwhile: Callable[[], None]) -> None:
    """Call `meanwhile` on another thread during a run, which then ends."""
    failures: list[BaseException] = []

    def beside() -> None:
        try:
            while simulation.steps == 0:
                pass
            meanwhile()
        except BaseException as failure:
            failures.append(failure)
        finally:
            signal.raise_signal(signal.SIGUSR1)

    def stop(*_: object) -> None:
        raise Enough

    previous = signal.signal(signal.SIGUSR1, stop)
    thread = threading.Thread(target=beside)
    with pytest.raises(Enough):
        thread.start()
        simulation.run()
    thread.join()
    signal.signal(signal.SIGUSR1, previous)
    assert not failures


def succeeds_in_a_fork(work: Callable[[], None]) -> bool:
    child = multiprocessing.get_context("fork").Process(target=work)
    child.start()
    child.join(PATIENCE)
    child.kill()
    return child.exitcode == 0


def test_a_signal_handler_can_save_during_a_run(tmp_path: Path) -> None:
    simulation = rarefy.Simulation("couette", ENDLESS)
    saved_at: list[int] = []
    saved = threading.Event()

    def save(*_: object) -> None:
        simulation.save_checkpoint(tmp_path / "checkpoint")
        saved_at.append(simulation.steps)
        saved.set()

    def ask() -> None:
        signal.raise_signal(signal.SIGUSR2)
        assert saved.wait(PATIENCE)

    previous = signal.signal(signal.SIGUSR2, save)
    run_until(simulation, ask)
    signal.signal(signal.SIGUSR2, previous)
    resumed = rarefy.Simulation("couette", ENDLESS, resume=tmp_path / "checkpoint")
    assert resumed.steps == saved_at[0] > 0


def test_a_thread_can_watch_a_run_without_changing_it() -> None:
    watched, alone = (rarefy.Simulation("couette", ENDLESS) for _ in range(2))

    def watch() -> None:
        times = {watched.time}
        while len(times) < 3:
            assert np.all(watched.fields()["density"] > 0)
            times.add(watched.history()["time"][-1])

    run_until(watched, watch)
    alone.step(watched.steps)
    assert np.array_equal(watched.fields()["velocity_x"], alone.fields()["velocity_x"])


def test_a_forked_child_carries_on_with_the_same_results() -> None:
    inherited = [rarefy.Simulation("couette", threads=2)]
    inherited[0].step(2)
    expected = rarefy.Simulation("couette", threads=2)
    expected.step(5)
    velocity = expected.fields()["velocity_x"]

    def carry_on() -> None:
        for simulation in (inherited.pop(), rarefy.Simulation("couette", threads=2)):
            simulation.run(max_steps=5)
            assert np.array_equal(simulation.fields()["velocity_x"], velocity)

    assert succeeds_in_a_fork(carry_on)
    carry_on()


def test_a_child_that_was_forked_in_the_middle_of_a_step_is_told_so() -> None:
    simulation = rarefy.Simulation("couette", ENDLESS, threads=2)

    def is_refused() -> None:
        with pytest.raises(RuntimeError, match="forked while another thread"):
            simulation.step()

    def fork() -> None:
        # A fork may also fall between two turns, which leaves a sound copy.
        assert any(succeeds_in_a_fork(is_refused) for _ in range(50))

    run_until(simulation, fork)
