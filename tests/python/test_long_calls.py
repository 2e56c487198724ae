"""Ctrl-C, progress, threads, processes and checkpoints."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ugen

# Far more work than a test has time for, so one that is not stopped does not end.
ENDLESS = 23
FAMILY = ugen.Family("x^3 = a", parameters="a", threads=2)


@pytest.fixture(autouse=True)
def as_in_a_terminal():
    """A background job starts with Ctrl-C ignored, and Python then leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


class Enough(Exception):
    pass


def stop(*_):
    raise Enough


def test_ctrl_c_stops_a_call_and_the_next_one_works():
    with pytest.raises(KeyboardInterrupt):
        ugen.solve(ugen.systems.katsura(ENDLESS), progress=lambda *_: signal.raise_signal(signal.SIGINT))
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        ugen.solve(ugen.systems.katsura(ENDLESS))
    assert len(ugen.solve("x^2 = 2")) == 2


@pytest.mark.filterwarnings("ignore:.*solution set of dimension 2")
def test_a_family_goes_on_after_a_stopped_sweep(root):
    wanted = []
    family = ugen.Family(root / "systems" / "stewart-gough.txt", progress=lambda *_: wanted and stop())
    values = np.random.default_rng(0).normal(size=(100_000, len(family.parameters)))
    first = family.solve(values[0])
    wanted.append(True)
    with pytest.raises(Enough):
        family.sweep(values)
    wanted.clear()
    assert len(family.solve(values[1])) == len(first) == 40


def test_other_threads_run_and_the_bar_is_wiped(capsys):
    def interrupt_once_drawn():
        while "[" not in capsys.readouterr().err:
            threading.Event().wait(0.05)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt_once_drawn, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        ugen.solve(ugen.systems.katsura(ENDLESS), progress=True)
    assert capsys.readouterr().err.endswith(" \r")


def cube_root(value):
    own = ugen.solve(f"x^3 = {value}", real=True).real().item()
    assert FAMILY.sweep([value] * 300, real=True).real()[-1, 0, 0] == pytest.approx(own)
    return FAMILY.solve([value], real=True)


def test_threads_share_a_family():
    with ThreadPoolExecutor(4) as pool:
        rows = list(pool.map(cube_root, [k**3 for k in range(1, 21)]))
    assert [row.real().item() for row in rows] == pytest.approx(range(1, 21))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods())))
def test_worker_processes(method):
    cube_root(1)
    with multiprocessing.get_context(method).Pool(2) as pool:
        rows = pool.map(cube_root, [8, 27]) + pool.map(FAMILY.solve, [[64]])
    assert [row.real().item() for row in rows] == pytest.approx([2, 3, 4])


def test_a_checkpoint_is_shared_with_the_command(command):
    system = ugen.systems.katsura(7)
    first = ugen.solve(system, checkpoint="progress")
    files = sorted(os.listdir("progress"))
    assert "128 isolated" in command("solve", "-e", str(system), "--checkpoint", "progress")
    assert (ugen.solve(system, checkpoint="progress").solutions == first.solutions).all()
    assert sorted(os.listdir("progress")) == files
    with pytest.raises(ugen.InputError, match="another system"):
        ugen.solve("x^2 = 2", checkpoint="progress")
    with open("progress/ugen-checkpoint", "w") as header:
        header.write("damaged")
    with pytest.warns(ugen.UgenWarning, match="is damaged"):
        assert len(ugen.solve(system, checkpoint="progress")) == 128


def test_only_numpy_is_needed_and_the_command_does_without_it():
    script = """
import sys, ugen.__main__
assert "numpy" not in sys.modules
sys.modules.update(sympy=None, mpmath=None, pandas=None)
print(len(ugen.sweep("x^2 = a", {"a": [1, "1/3"]})), len(ugen.solve("x^2 = 2", digits=30)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["2", "2"]
