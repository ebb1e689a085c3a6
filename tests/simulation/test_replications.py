"""The same seed gives the same numbers wherever the runs are made."""

import random

import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster
from scipy import stats

import qlib
from qlib import progress

TRAFFIC = qlib.Traffic(6, stats.lognorm(1), laxity=stats.expon())


def study(seed=3, **options):
    policy = qlib.FreeSpaces([3, 4])
    runs = qlib.replicate(TRAFFIC, policy, horizon=30, seed=seed, replications=4, **options)
    return [(r.pool.tolist(), r.departure.tolist(), r.snapshot(9).row.tolist()) for r in runs]


def test_serial_and_parallel_agree():
    serial = study()
    assert serial == study() == study(workers=2)
    assert serial != study(seed=4)
    assert serial[0] != serial[1]


def test_the_multiprocessing_backend_agrees():
    with joblib.parallel_config(backend="multiprocessing", n_jobs=2):
        parallel = study()
    assert parallel == study()


def test_a_local_dask_cluster_agrees():
    def where(run):
        from distributed import get_worker

        return get_worker().name

    cluster = LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster), joblib.parallel_config(backend="dask"):
        on_cluster = study()
        names = qlib.replicate(TRAFFIC, qlib.EqualSharing(1), horizon=1, measure=where)
    assert on_cluster == study()
    assert set(names) <= {0, 1}


def test_policies_meet_the_same_jobs():
    one, other = (
        qlib.replicate(TRAFFIC, policy, horizon=5, replications=2)[1].jobs
        for policy in (qlib.RandomRouting(2), qlib.ExactScheduling())
    )
    assert np.array_equal(one.deadline, other.deadline)


def test_the_global_generator_is_left_alone():
    state = random.getstate()
    study()
    assert random.getstate() == state


def test_a_large_request_is_refused_with_the_limit_named(monkeypatch):
    monkeypatch.setenv("QLIB_MEMORY_GB", "0.001")
    policy = qlib.EqualSharing(1)
    with pytest.raises(ValueError, match=r"limit of 0\.001 GB\. Pass measure="):
        qlib.replicate(TRAFFIC, policy, horizon=20)
    assert len(qlib.replicate(TRAFFIC, policy, horizon=20, measure=repr)) == 32
    with pytest.raises(ValueError, match="up to 1,000 at once"):
        qlib.simulate(qlib.Jobs(np.zeros(1000), np.ones(1000)), policy)


@pytest.mark.parametrize(("setting", "shown"), [("1", True), ("0", False), ("", False)])
def test_progress_shows_only_when_watched(monkeypatch, capsys, setting, shown):
    monkeypatch.setenv("QLIB_PROGRESS", setting)
    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.delitem(progress.sys.modules, "ipykernel", raising=False)
    study()
    assert ("runs" in capsys.readouterr().err) == shown
