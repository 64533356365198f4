"""A Dask cluster that starts with no worker, and sizes itself by the work that waits."""

from support import python

# In a process of its own, since Dask's servers change the one that they run in.
SWEEP = """
import pandas as pd
from distributed import Client, LocalCluster
import purcell_fast as pf
from purcell_fast.store import plan

plan.CHUNK_ROWS, axes = 32, ("0:1:20", "0:3:32")
table = pf.sweep(*axes)
local = {"host": "127.0.0.1", "protocol": "tcp://", "processes": False, "dashboard_address": None}
http = {"dashboard_address": "127.0.0.1:0"}
with LocalCluster(n_workers=0, threads_per_worker=1, scheduler_kwargs=http, **local) as cluster:
    with Client(cluster) as client:
        # No worker starts unless the waiting work calls for two.
        wish = cluster.scheduler.adaptive_target
        cluster.scheduler.handlers["adaptive_target"] = lambda **given: 2 * (wish(**given) > 1 or bool(cluster.workers))
        cluster.adapt(minimum=0, maximum=2, interval="100ms")
        pf.write_sweep("r.parquet", *axes, scheduler=client)
pd.testing.assert_frame_equal(pf.load("r.parquet"), table, check_exact=True)
"""


def test_an_adaptive_cluster_is_shown_enough_work_to_start_and_grow():
    done = python(SWEEP, timeout=90)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("Waiting for a Dask worker to join") == 1
