"""Proofs and sweeps over a Dask cluster on this machine."""

import os
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

from ctp_spec.workers import run_tasks, watching
from tests.helpers import PLUGIN, refusal
from tests.workers.platforms import wait_until

EXPERIMENT = """\
trials = 3
k = [1, 2]
plugins = "my.py"
networks = ["topohub:sndlib/germany50", { generator = "random-path-disjoint" }]
adversaries = "shortest-path"
algorithms = ["my-backtrack", "rand-backtrack"]
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=tmp_path_factory.mktemp("dask"),
        ) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def there(ctp, cluster):
    Path("my.py").write_text(PLUGIN)
    Path("e.toml").write_text(EXPERIMENT)
    return lambda *arguments: ctp(*arguments, "--scheduler", cluster.scheduler.address)


def tasks_run(cluster):
    return sum(cluster.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_a_sweep_gives_the_same_file(ctp, there, cluster):
    before = tasks_run(cluster)
    assert there("sweep", "e.toml", "--out", "there.csv").exit_code == 0
    assert tasks_run(cluster) > before
    ctp("sweep", "e.toml", "--out", "here.csv", "--jobs", 1)
    assert Path("there.csv").read_bytes() == Path("here.csv").read_bytes()


def test_a_proof_gives_the_same_verdict(ctp, there, cluster):
    before = tasks_run(cluster)
    proved = there("prove", "my.py", "--edges", 4)
    assert tasks_run(cluster) > before + 1
    assert proved.stdout.startswith("PROVED")
    assert proved.stdout == ctp("prove", "my.py", "--edges", 4, "--jobs", 2).stdout
    Path("my.py").write_text(PLUGIN.replace("2*k + 1", "2*k"))
    assert there("prove", "my.py", "--edges", 4).stdout.startswith("REFUTED")


def test_a_lost_task_costs_no_dask_worker(cluster):
    def sleeps():
        with watching("asleep", 0.2):
            time.sleep(1000)

    tasks = [lambda: os._exit(1), sleeps, partial(pow, 2, 5)]
    workers = cluster.run(os.getpid)
    crashed, slept, result = run_tasks(tasks, 1, scheduler=cluster.scheduler.address)
    assert (crashed.overdue, slept.subject, result) == (False, "asleep", 32)
    assert cluster.run(os.getpid) == workers


def stuck_the_first_time():
    """A task that leaves its process id in the run's own folder."""

    def task():
        if not Path("pid").exists():
            Path("new").write_text(str(os.getpid()))
            Path("new").rename("pid")
            time.sleep(1000)
        return "second try"

    return task


def wait_for_its_end():
    wait_until(lambda: not psutil.pid_exists(int(Path("pid").read_text())))


def test_a_silent_run_loses_its_workers_but_no_task(cluster, monkeypatch):
    """To the cluster, a run that was killed and one that is paused look alike."""

    def pause(done):
        if Path("pid").exists():
            wait_for_its_end()

    monkeypatch.setattr("ctp_spec.workers.cluster._LEASE_SECONDS", 3)
    monkeypatch.setattr("ctp_spec.workers.cluster._RENEWAL_SECONDS", 0.1)
    address = cluster.scheduler.address
    [result] = run_tasks([stuck_the_first_time()], 1, scheduler=address, progress=pause)
    assert result == "second try"


def test_ctrl_c_ends_the_workers_there(cluster, monkeypatch):
    def interrupt(done):
        if Path("pid").exists():
            raise KeyboardInterrupt

    monkeypatch.setattr("ctp_spec.workers.cluster._LEASE_SECONDS", 1000)
    address = cluster.scheduler.address
    with pytest.raises(KeyboardInterrupt):
        list(run_tasks([stuck_the_first_time()], 1, scheduler=address, progress=interrupt))
    wait_for_its_end()


@pytest.mark.parametrize("command", ["sweep e.toml --out r.csv", "prove my.py --edges 3"])
def test_a_worker_with_another_module_is_refused(there, cluster, tmp_path, monkeypatch, command):
    for folder, limit in (("ours", 1), ("theirs", 2)):
        Path(folder).mkdir()
        Path(folder, "tuning.py").write_text(f"LIMIT = {limit}\n")
    Path("my.py").write_text("import tuning\n" + PLUGIN)
    monkeypatch.syspath_prepend(tmp_path / "ours")
    cluster.run(lambda: sys.path.insert(0, str(tmp_path / "theirs")))
    try:
        message = refusal(there(*command.split()))
    finally:
        cluster.run(lambda: sys.path.remove(str(tmp_path / "theirs")))
        sys.modules.pop("tuning", None)
    assert "a Dask worker has other code" in message
    assert "tuning.py" in message
    assert not Path("r.csv").exists()


def test_a_worker_with_another_ctpcore_is_refused(there, monkeypatch):
    monkeypatch.setattr("ctp_spec.workers.cluster.own_code", lambda: "another")
    assert "a Dask worker has other code" in refusal(there("sweep", "e.toml", "--out", "r.csv"))
