"""Without the hooks into Numba's internals, the kernels are compiled by its public interface alone."""

from io import StringIO

import pandas as pd
import pytest
from support import python

import purcell_fast as pf

pytestmark = pytest.mark.system

# Numba's own cache keeps its hold on this class.
WITHOUT_A_HOOK = """
import numba.core.caching
del numba.core.caching.CompileResultCacheImpl
from purcell_fast.cli import main
main()
"""


def test_the_main_job_runs_on_the_fallback(scratch):
    def run(line):
        # LLVM's optimiser would double the time to compile, and without fastmath it changes no value.
        done = python(WITHOUT_A_HOOK, *line.split(), NUMBA_CACHE_DIR=str(scratch / "cache"), NUMBA_OPT="0")
        assert done.returncode == 0, done.stderr
        assert "lacks a hook" in done.stderr and "CompileResultCacheImpl" in done.stderr
        return done.stdout

    run("grid --eta 0:1:21 --eps 0:3:31 --out slow.parquet")
    fast = pf.sweep("0:1:21", "0:3:31")
    # At eta 0 the power nearly vanishes in places, and its square root magnifies rounding.
    pd.testing.assert_frame_equal(pf.load("slow.parquet"), fast, rtol=0, atol=1e-9)
    assert list((scratch / "cache").rglob("*.nbi")), "Numba's own cache keeps an index"

    found = pd.read_json(StringIO(run("optima slow.parquet --format json")))
    assert list(found["value"]) == pytest.approx(list(pf.optima(fast)["value"]), rel=1e-9)
