import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from ebk_codec import EbkError, encode
from tests.encoding import small_scans

distributed = pytest.importorskip("distributed")

LOOPBACK = "127.0.0.1"


def start(stack, folder, *arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", LOOPBACK, "--no-dashboard"]
    process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
    stack.callback(process.kill)
    return process


def test_a_cluster_that_loses_a_worker_gives_the_bytes_of_a_local_run(tmp_path, capsys):
    scans = small_scans(tmp_path / "scans", 16, dpi=120)
    card = tmp_path / "scheduler.json"
    with ExitStack() as stack:
        start(
            stack,
            tmp_path,
            "scheduler",
            "--port",
            "0",
            "--dashboard-address",
            f"{LOOPBACK}:0",
            "--scheduler-file",
            card,
        )
        flags = "--scheduler-file", card, "--nthreads", "1", "--no-nanny", "--dashboard-address", f"{LOOPBACK}:0"
        workers = [start(stack, tmp_path, "worker", *flags) for _ in range(2)]
        client = stack.enter_context(distributed.Client(scheduler_file=str(card), timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)

        def progress(done, total):
            if done >= 4:
                workers[0].kill()

        keywords = {"profile": "compact", "ocr": False, "verbose": True}
        encode(scans, tmp_path / "cluster.ebk", scheduler=client.scheduler.address, progress=progress, **keywords)
        assert capsys.readouterr().err.count(".png:\n    type size") == 16
        assert workers[0].poll() is not None
        assert len(client.nthreads()) == 1
    encode(scans, tmp_path / "local.ebk", **keywords)
    assert (tmp_path / "cluster.ebk").read_bytes() == (tmp_path / "local.ebk").read_bytes()


def test_an_address_with_no_scheduler_is_one_clear_line(tmp_path, monkeypatch):
    monkeypatch.setattr("ebk_codec.encoder.cluster.CONNECT_SECONDS", 0.5)
    # Bound but not listening, so the port is ours and refuses.
    with socket.socket() as closed:
        closed.bind((LOOPBACK, 0))
        address = f"tcp://{LOOPBACK}:{closed.getsockname()[1]}"
        with pytest.raises(EbkError, match="no Dask scheduler answers"):
            encode(small_scans(tmp_path / "scans", 1), tmp_path / "b.ebk", ocr=False, scheduler=address)
