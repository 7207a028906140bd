"""Studies on real worker processes: joblib's, and a Dask cluster on loopback."""

import signal
import socket
import subprocess
import sys
import time

import psutil
import pytest

from cscp_ros.studies import workers
from support import ROOT
from support.studying import numbers, study, write_study

distributed = pytest.importorskip("distributed")
SWEEP = {"sensors.count": [2, 3, 50], "placement.criterion": ["crmi", "random"]}


@pytest.fixture(scope="module")
def in_one_process(tmp_path_factory):
    folder = tmp_path_factory.mktemp("alone")
    study(write_study(folder, sweep=SWEEP), folder)
    return numbers(folder)


def cluster(count):
    return distributed.LocalCluster(
        n_workers=count, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def test_two_processes_give_the_same_numbers(tmp_path, in_one_process):
    assert study(write_study(tmp_path, sweep=SWEEP), tmp_path, "--jobs", "2") == 1
    assert numbers(tmp_path) == in_one_process


def test_a_dask_cluster_gives_the_same_numbers(tmp_path, in_one_process):
    with cluster(2) as local:
        path = write_study(tmp_path, sweep=SWEEP)
        assert study(path, tmp_path, "--scheduler", local.scheduler_address) == 1
        assert local.scheduler.n_tasks == len(in_one_process[0])
    assert numbers(tmp_path) == in_one_process


def test_a_cluster_without_workers_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(workers, "WORKER_TIMEOUT_SEC", 0.2)
    with cluster(0) as local:
        assert study(write_study(tmp_path), tmp_path, "--scheduler", local.scheduler_address) == 2
    assert "no worker joined" in capsys.readouterr().err


def test_an_address_where_no_scheduler_listens_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(workers, "CONNECT_TIMEOUT_SEC", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert study(write_study(tmp_path), tmp_path, "--scheduler", address) == 2
    assert f"{address}: no Dask scheduler answers" in capsys.readouterr().err


def test_a_malformed_address_is_named(tmp_path, capsys):
    assert study(write_study(tmp_path), tmp_path, "--scheduler", "tpc://127.0.0.1") == 2
    assert "unknown address scheme" in capsys.readouterr().err


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_study_leaves_no_process_and_keeps_its_missions(tmp_path, capsys, ending):
    path, journal = write_study(tmp_path, sweep={}, seeds=5000), tmp_path / "journal.jsonl"
    script = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from cscp_ros.cli.main import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", script, "study", path, "--output", tmp_path, "--jobs", "2"]
    process = psutil.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True)
    try:
        while process.poll() is None and not (journal.exists() and ':0"' in journal.read_text()):
            time.sleep(0.05)
        children = process.children(recursive=True)
        for each in [process, *(children if ending == signal.SIGINT else [])]:  # As Ctrl-C does.
            each.send_signal(ending)
        complaint = process.communicate(timeout=60)[1]
    finally:
        if process.poll() is None:
            process.kill()
    assert process.returncode == 130
    assert "resumes" in complaint
    assert "Traceback" not in complaint
    alive = psutil.wait_procs(children, timeout=2)[1]
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)
    assert study(path, tmp_path, "--seeds", "1") == 0
    assert "1 of 1 missions are done" in capsys.readouterr().err
