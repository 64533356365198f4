"""Sweep on two Dask workers, and cut the link of one while it holds a chunk. `test_network.py` runs this.

This process holds the scheduler, the client and a bridge. It runs in a new process namespace, so that the
workers end with it. No network namespace has a name, so each goes with its last process.
"""

import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from distributed import Client, LocalCluster

import purcell_fast as pf
from purcell_fast.store import plan

HEAD, HOSTS = "10.77.0.1", {"kept": "10.77.0.2", "lost": "10.77.0.3"}
# Each worker notes the chunks that it takes. One computes nothing until the link is cut, and the other nothing at all.
HOLD = """
import os, time
from purcell_fast.runner import chunks, remote
compute = chunks.compute_chunk
def hold(plan, number):
    with open("{name}.taken", "a") as file:
        print(number, file=file)
    while not os.path.exists("{name}.go"):
        time.sleep(0.02)
    return compute(plan, number)
remote.compute_chunk = hold
"""


def ip(*commands, inside=()):
    subprocess.run([*inside, "ip", "-batch", "-"], input="\n".join(commands) + "\n", text=True, check=True)


def start_worker(name, scheduler):
    host, hold = HOSTS[name], HOLD.format(name=name)
    options = f"--host {host} --no-dashboard --dashboard-address {host}:0 --no-nanny --nthreads 1 --death-timeout 60"
    command = [sys.executable, "-m", "dask", "worker", scheduler, *options.split(), "--preload", hold]
    # The shell says when it is in its namespace, and waits there for its link.
    waiting = ["unshare", "--net", "sh", "-c", 'echo; read line; exec "$@" >&2', "sh"]
    worker = subprocess.Popen([*waiting, *command], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert worker.stdout.readline()
    ip(f"link add {name} type veth peer name wire netns {worker.pid}", f"link set {name} master switch up")
    inside = ["nsenter", f"--net=/proc/{worker.pid}/ns/net"]
    ip("link set lo up", f"address add {host}/24 dev wire", "link set wire up", inside=inside)
    worker.stdin.close()


def taken(name):
    file = Path(f"{name}.taken")
    return [int(number) for number in file.read_text().split()] if file.exists() else []


def main(outer_network, eta, eps):
    assert os.getppid() == 1 and os.readlink("/proc/self/ns/net") != outer_network, "not in namespaces of its own"
    ip("link set lo up", "link add switch type bridge", f"address add {HEAD}/24 dev switch", "link set switch up")
    plan.CHUNK_ROWS = 256
    http = {"dashboard_address": f"{HEAD}:0"}
    cluster = LocalCluster(n_workers=0, host=HEAD, dashboard_address=None, scheduler_kwargs=http)
    for name in HOSTS:
        start_worker(name, cluster.scheduler_address)
    client = Client(cluster.scheduler_address)
    client.wait_for_workers(2, timeout=90)

    running = ThreadPoolExecutor(1).submit(pf.write_sweep, "r.parquet", eta, eps, scheduler=client)
    while not taken("lost") and not running.done():
        time.sleep(0.02)
    ip("link set lost down")
    Path("kept.go").touch()
    running.result()
    left = [name for name, host in HOSTS.items() if any(host in address for address in client.nthreads())]
    print(json.dumps({"taken": {name: taken(name) for name in HOSTS}, "left": left}), flush=True)
    # Closing politely would wait for the worker that is out of reach.
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
