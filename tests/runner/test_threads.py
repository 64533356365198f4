"""Tasks that share a process, as those of a Dask worker do."""

from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import purcell_fast as pf
from purcell_fast.kernels import workers
from purcell_fast.kernels.purcell import launch


@pytest.mark.skipif(workers.MAX_THREADS < 2, reason="needs two threads")
def test_a_task_on_two_threads_does_not_wait_for_another(monkeypatch):
    axes, share, shares = ("0:1:100", "0:3:100"), launch.integrate_share, set()
    alone = pf.sweep(*axes, threads=1)
    monkeypatch.setattr(workers, "_WARM_UP_WORK", 0)
    monkeypatch.setattr(launch, "integrate_share", lambda worker, *job: (shares.add(worker), share(worker, *job)))
    # Holding the lock is what another task does while it computes.
    with ThreadPoolExecutor(1) as thread, workers.prange_lock:
        beside = thread.submit(pf.sweep, *axes, threads=2).result(timeout=60)
    assert shares == {0, 1}
    pd.testing.assert_frame_equal(beside, alone, check_exact=True)
