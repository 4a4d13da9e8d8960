"""Processes that share a cache compile once among them, and leave no helper behind."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from isochore.library import compilation
from tools.live_server import environment


@pytest.mark.skipif(sys.platform == "win32", reason="each process there compiles for itself")
def test_one_compiles_while_the_others_wait(tmp_path, monkeypatch):
    """A file's lock parts threads that open it for themselves as it parts processes."""
    done, all_have_looked, looked, helpers = threading.Event(), threading.Event(), set(), []

    def is_complete():
        answer = done.is_set()
        looked.add(threading.get_ident())
        if len(looked) == 3:
            all_have_looked.set()
        return answer

    @contextmanager
    def helper(name):
        helpers.append(name)
        yield
        assert all_have_looked.wait(60)
        done.set()

    monkeypatch.setenv("ISOCHORE_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compilation, "mixtures_are_complete", is_complete)
    monkeypatch.setattr(compilation, "_helper", helper)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: compilation.compile_mixtures(), range(3)))
    assert helpers == ["mixtures"]


@pytest.mark.skipif(sys.platform == "win32", reason="each process there compiles for itself")
def test_so_it_is_with_the_solvers_of_pure_fluids(tmp_path, monkeypatch):
    import fcntl

    def warm_up():
        (lock,) = tmp_path.rglob("solvers.lock")
        with lock.open() as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)

    monkeypatch.setenv("ISOCHORE_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compilation.model, "cores", lambda: 1)
    monkeypatch.setattr(compilation.model, "warm_up", warm_up)
    monkeypatch.setattr(compilation, "_load_fitting_kernels", lambda: pytest.fail("the lock was free"))
    with pytest.raises(BlockingIOError):
        compilation.load()


def test_a_helper_ends_with_its_parent(tmp_path):
    command = [sys.executable, "-m", compilation.__name__, "mixtures"]
    variables = environment() | {"ISOCHORE_CACHE_DIR": str(tmp_path)}
    helper = subprocess.run(command, env=variables, input=b"", capture_output=True, timeout=300)
    assert (helper.returncode, helper.stderr) == (1, b"")
    assert list(tmp_path.rglob("*solve_range*")) == []
