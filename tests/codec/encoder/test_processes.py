import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from ebk_codec import EbkError, encode
from ebk_codec.encoder import processes, workers
from ebk_codec.encoder.processes import ChildProcesses
from tests.encoding import log_without_times, small_scans

ORPHANING = """
import os, time
from ebk_codec.encoder.processes import ChildProcesses
pool = ChildProcesses(1)
while (child := pool.submit(os.getpid).result()) == os.getpid():
    time.sleep(0.05)
print(child, flush=True)
time.sleep(600)
"""


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def ready(count):
    pool = ChildProcesses(count)
    wait_until(lambda: pool.submit(os.getpid).result() != os.getpid())
    return pool


def test_processes_give_the_bytes_and_the_log_of_one_thread(tmp_path, monkeypatch, capsys):
    scans = small_scans(tmp_path / "scans", 4, dpi=120)
    keywords = {"profile": "compact", "ocr": False, "verbose": True, "force": True}
    alone = encode(scans, tmp_path / "book.ebk", jobs=1, **keywords).path.read_bytes()
    log = log_without_times(capsys.readouterr().err)
    monkeypatch.setattr(workers, "SCANS_WORTH_PROCESSES", 2)
    pools = []
    monkeypatch.setattr(workers, "ChildProcesses", lambda count: pools.append(ready(count)) or pools[0])
    assert encode(scans, tmp_path / "book.ebk", jobs=2, **keywords).path.read_bytes() == alone
    assert log_without_times(capsys.readouterr().err) == log != ""
    assert len(pools) == 1


def test_an_error_comes_back_and_a_death_is_one_clear_line():
    with ready(1) as pool:
        with pytest.raises(ValueError, match="invalid literal"):
            pool.submit(int, "x").result()
        assert pool.submit(print, "noise", flush=True).result() is None
        with pytest.raises(EbkError, match="run the same command again"):
            pool.submit(os._exit, 1).result()


@pytest.mark.parametrize("fault", ["no interpreter", "no package"])
def test_where_no_child_starts_the_threads_do_the_work(monkeypatch, tmp_path, fault):
    if fault == "no interpreter":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    else:
        monkeypatch.setattr(processes, "START", "import nowhere")
    with ChildProcesses(2) as pool:
        assert pool.submit(os.getpid).result() == os.getpid()


@pytest.mark.skipif(sys.platform != "linux", reason="it looks into /proc")
def test_no_child_outlives_a_killed_parent():
    with subprocess.Popen([sys.executable, "-c", ORPHANING], stdout=subprocess.PIPE) as parent:
        child = Path("/proc", parent.stdout.readline().decode().strip())
        assert (child / "exe").exists()
        parent.kill()
    wait_until(lambda: not (child / "exe").exists())


def test_numpy_has_one_thread_while_pages_are_worked_on_and_its_own_number_afterwards():
    def counts(_=None):
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before = counts()
        with workers.local_workers(2, None) as pool:
            assert list(pool.map(counts, [0])) == [{1}]
        assert counts() == before != {1}
