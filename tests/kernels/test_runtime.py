"""What goes wrong around Numba: caches, threads, forks, signals, and code that is not vectorised."""

import os
import platform
import re
import shutil
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import COMMAND, ROOT, python, wait_until

import purcell_fast as pf
from purcell_fast.runner import progress

STROKE = "import purcell_fast as pf; print(pf.evaluate(1/3, 1, steps=512).displacement[0])"
# How a kernel is stored does not depend on what it computes, and this one compiles in a tenth of the time.
TINY_KERNEL = """
from purcell_fast.kernels.jit import entry
from purcell_fast.kernels.rk4 import Pose, whole_cycle
from purcell_fast.spans import QUARTER_FROM_U

@entry(allocates=False)
def four_times(x):
    return whole_cycle(Pose(x, x, x, x, x), 6.0, QUARTER_FROM_U)[0]
"""
TINY = "from purcell_fast.kernels.purcell.tiny import four_times; print(four_times(1.5))"
# Holds each process back until all three are about to store what they have compiled.
IN_STEP = """
import os, pathlib, time
from purcell_fast.kernels.internals.cache import KernelCache
save = KernelCache.save_overload
def save_in_step(*arguments):
    pathlib.Path(f"{os.getpid()}.ready").touch()
    deadline = time.monotonic() + 90
    while len(list(pathlib.Path().glob("*.ready"))) < 3:
        assert time.monotonic() < deadline
        time.sleep(0.001)
    save(*arguments)
KernelCache.save_overload = save_in_step
"""


@pytest.fixture
def own_copy(scratch, monkeypatch):
    """With the tiny kernel beside the real one. `python -c` finds the package in its working folder first."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    copy = scratch / "purcell_fast"
    shutil.copytree(ROOT / "purcell_fast", copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "kernels" / "purcell" / "tiny.py").write_text(TINY_KERNEL)
    return copy


def test_only_the_first_run_compiles(scratch, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(scratch / "cache"))
    first, second = python(STROKE), python(STROKE)
    assert re.fullmatch(r"Compiling kernels for local drag: up to about \d+ s, on first use only.\n", first.stderr)
    assert second.stderr == ""
    assert float(first.stdout) == float(second.stdout) == pytest.approx(0.0601875211, abs=1e-9)


def test_an_edited_callee_compiles_again(own_copy):
    assert float(python(TINY).stdout) == 6
    assert list(own_copy.rglob("four_times*.nbc"))
    callee = own_copy / "kernels" / "rk4.py"
    callee.write_text(callee.read_text().replace("return 4 * x, zero, zero", "return 8.0 * x, zero, zero"))
    assert float(python(TINY).stdout) == 12


def cached_files(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def test_first_runs_at_once_all_succeed_and_a_damaged_cache_heals(own_copy, scratch, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(scratch / "cache"))
    # An integer needs another form of the kernel, so these race to store two.
    codes = [TINY, TINY.replace("1.5", "2")]
    with ThreadPoolExecutor(3) as pool:
        first = list(pool.map(python, [IN_STEP + code for code in [*codes, TINY]]))
    later = python("\n".join(codes))
    assert [done.stdout for done in [*first, later]] == ["6.0\n", "8.0\n", "6.0\n", "6.0\n8.0\n"]
    assert later.stderr == ""

    stored = cached_files(scratch / "cache")
    assert len(stored) == 2
    for path in stored:
        path.write_bytes(path.read_bytes()[:-9])
    older = [stored[0].with_name(f"drivers.integrate_share_0123456789ab-51.py311.{end}") for end in ("nbi", "1.nbc")]
    for path in older:
        path.write_bytes(b"older code")
    assert python(TINY).stdout == first[0].stdout
    assert python(TINY).stderr == ""
    assert cached_files(scratch / "cache") == stored


def test_a_cache_that_cannot_be_written_is_named_and_stops_nothing(own_copy, scratch):
    limited = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    done = python(f"{limited}; {TINY}", NUMBA_CACHE_DIR=str(scratch / "cache"))
    assert (done.returncode, done.stdout) == (0, "6.0\n"), done.stderr
    assert "Could not save the compiled kernels" in done.stderr
    assert cached_files(scratch / "cache") == []


def test_optima_needs_no_kernel_that_grid_has_not_compiled():
    code = (
        "import purcell_fast as pf; from purcell_fast.kernels.purcell import launch as d;"
        "pf.optima(pf.sweep('0:1:200', '0:3:300'));"
        "print(len(d.integrate_share.signatures), d.integrate_in_parallel.signatures)"
    )
    assert python(code).stdout.split() == ["1", "[]"]


def test_it_runs_with_no_writable_folder(own_copy, scratch):
    # Files stand where the folders would go, which stops root as well.
    (own_copy / "kernels" / "purcell" / "__pycache__").touch()
    (scratch / "home").touch()
    code = f"import purcell_fast.kernels.purcell.launch; {TINY}"
    done = python(code, HOME=str(scratch / "home"), XDG_CACHE_HOME=str(scratch / "home"))
    assert float(done.stdout) == 6
    assert "NUMBA_CACHE_DIR" in done.stderr


def test_it_runs_with_the_jit_off():
    done = python("import purcell_fast as pf; print(pf.sweep('1/3:1:7', 1).displacement[0])", NUMBA_DISABLE_JIT="1")
    assert float(done.stdout) == pytest.approx(0.0601875211, abs=1e-7)


THREADS_AND_FORKS = """
import multiprocessing
from concurrent.futures import ThreadPoolExecutor
import purcell_fast as pf
from purcell_fast.kernels import workers as sharing

sharing._WARM_UP_WORK = 0

def total(_):
    return pf.sweep("0:1:100", "0:3:100").displacement.sum()

with ThreadPoolExecutor(4) as threads:
    totals = list(threads.map(total, range(24)))
    busy = threads.map(total, range(60))
    with multiprocessing.get_context("fork").Pool(2) as workers:
        totals += workers.map_async(total, range(4)).get(100)
    totals += busy
print(len(totals), len(set(totals)))
"""


@pytest.mark.parametrize("layer", ["default", "workqueue"])
def test_threads_and_forked_workers_agree(layer):
    done = python(THREADS_AND_FORKS, NUMBA_THREADING_LAYER=layer)
    assert done.stdout.split() == ["88", "1"], done.stderr


@pytest.mark.parametrize("moment", ["computing", "compiling"])
def test_ctrl_c_stops_a_long_sweep(scratch, moment):
    grid = [*COMMAND, "grid", "--eta", "0:1:1000", "--steps", "65536"]
    if moment == "computing":
        # A short sweep of the same kind leaves every kernel that the long one needs in the cache.
        subprocess.run([*grid, "--eps", "0:3:4"], capture_output=True, check=True)
    variables = {"NUMBA_CACHE_DIR": str(scratch / "cache")} if moment == "compiling" else {}
    with subprocess.Popen(
        [*grid, "--eps", "0:3:1000", "--out", "r.parquet"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | variables,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_until(lambda: any(scratch.glob("r.parquet.partial/*/sweep.json")))
            time.sleep(1.5)
            process.send_signal(signal.SIGINT)
            # Left alone, this sweep takes minutes.
            assert process.wait(timeout=3) == 130
        finally:
            process.kill()
        assert moment == "compiling" or not re.search("Compiling|Traceback", process.stderr.read())
    assert not (scratch / "r.parquet").exists()


SWALLOWED = """
import importlib, signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
module = importlib.import_module("purcell_fast.cli.app")

class Command:
    registered_commands = []

    def __call__(self):
        type("Litter", (), {"__del__": lambda self: signal.raise_signal(signal.SIGINT)})()
        time.sleep(60)

module.app = Command()
module.main()
"""


def test_ctrl_c_that_lands_in_a_callback_ends_the_command_quietly():
    done = python(SWALLOWED)
    assert (done.returncode, done.stderr) == (130, "")


def test_progress_in_a_log_is_an_occasional_plain_line(monkeypatch, capsys):
    seconds = iter(range(10**6))
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(seconds))
    with progress.progress_meter("Sweeping", 3600, 0, shown=True) as advance:
        for _ in range(3600):
            advance(1)
    log = capsys.readouterr().err
    assert 5 < len(log.splitlines()) < 25
    assert re.fullmatch(r"(Sweeping: [\d,]+ of 3,600 rows \(\d+%\), about [\d.]+ \w+ left\n)+", log)


ASSEMBLY = """
import purcell_fast as pf
from purcell_fast.kernels.purcell.launch import integrate_share as kernel
table = pf.sweep("0:1:61", "0:3:7", "square", threads=1)
print(table.displacement[2 * 61 + 20], kernel.inspect_asm(kernel.signatures[0]))
"""


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_the_inner_loop_is_vectorised_with_avx2_alone(scratch):
    done = python(ASSEMBLY, NUMBA_CACHE_DIR=str(scratch), NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="+avx2,+fma")
    value, assembly = done.stdout.split(maxsplit=1)
    assert float(value) == pytest.approx(0.0601875211, abs=1e-7)
    (loop,) = re.findall(r"^_ZN12purcell_fast\w*integrate_share\w*:.*?\.Lfunc_end", assembly, re.DOTALL | re.MULTILINE)
    packed, scalar = (len(re.findall(rf"vfn?m(?:add|sub)\d+{kind}", loop)) for kind in (r"pd.*%ymm", "sd"))
    assert packed > 200
    assert scalar < packed / 50
    assert "call" not in loop


@pytest.mark.parametrize(
    ("line", "absent"),
    [
        ("--help", "numpy numba pandas pyarrow"),
        ("--version", "numpy numba pandas pyarrow"),
        ("grid --eta 0:1:0.01 --eps 1", "numba pandas"),
        ("grid --eta 0:1:9 --eps 1", "pandas scipy.linalg matplotlib sympy dask"),
    ],
)
def test_commands_import_only_what_they_need(line, absent):
    pf.sweep("0:1:9", 1)
    code = "import atexit, sys; from purcell_fast.cli import main; atexit.register(lambda: print(*sys.modules)); main()"
    loaded = set(python(code, *line.split()).stdout.split())
    assert "typer" in loaded
    assert not loaded & set(absent.split())


def test_a_thread_that_outlives_the_main_one_can_still_compute():
    code = """
import threading, purcell_fast as pf
def job(**more):
    print(len(pf.sweep("0.1:0.9:30", "0.1:2:30", **more)))
def late():
    threading.main_thread().join()
    job(slenderness=100), job(stiffness=0.1)
job(slenderness=100), job(stiffness=0.1)
threading.Thread(target=late).start()
"""
    done = python(code)
    assert done.stdout.split() == ["1800"] * 4, done.stderr
