"""JIT options, and a compile cache that cannot go stale."""

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import numba
from numba.core import event
from numba.core.base import BaseContext
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import overload, register_jitable

Function = TypeVar("Function", bound=Callable[..., object])

# No flag that assumes away NaN or infinity, and no reassociation: a stroke's value must not depend on the
# SIMD lane it lands in. The "numpy" error model drops the zero test that would put a branch before a division.
OPTIONS: dict[str, object] = {"fastmath": {"contract", "nsz", "arcp"}, "error_model": "numpy"}
# Inner functions never allocate, so they need no reference counting, and Python never calls them.
_INNER: dict[str, object] = {**OPTIONS, "_nrt": False, "no_cfunc_wrapper": True}

_log = logging.getLogger("purcell_fast.progress")
_SOURCES = sorted(Path(__file__).parent.rglob("*.py"))
SOURCE_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:12]
_announcements: dict[object, str] = {}


def formula(function: Function) -> Function:
    """Inline into kernels. From Python it stays a plain function, for arrays, power series and polynomials."""
    return cast(Function, register_jitable(forceinline=True, **_INNER)(function))


def routine(function: Function) -> Function:
    """Compile for other kernels to call."""
    return cast(Function, register_jitable(**_INNER)(function))


def by_presence(absent: Function, present: Callable[..., object]) -> Function:
    """Inline `absent` where the first argument is None, else `present`. Only that one is compiled."""

    def choose(first: object, *rest: object) -> object:
        return (absent if first is None else present)(first, *rest)

    @overload(choose, strict=False, jit_options={"forceinline": True, **_INNER})
    def choose_by_type(first: object, *rest: object) -> object:
        return absent if isinstance(first, numba.types.NoneType) else present

    return cast(Function, choose)


class _Cache(FunctionCache):
    def load_overload(self, signature: object, context: BaseContext) -> object:
        # Numba would first load all that it can compile, SciPy's BLAS included. Finished code needs only its runtime.
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def entry(*, parallel: bool = False) -> Callable[[Function], Function]:
    """Compile for Python to call, cached on disk wherever a folder is writable."""

    def compile_lazily(function: Function) -> Function:
        # Numba checks only the file that defines a cached function, not its callees'. It names the cache
        # after the function, so a digest of every kernel source in that name retires stale code.
        function.__qualname__ += f"_{SOURCE_DIGEST}"
        options = {"nogil": True, "parallel": parallel, "no_cfunc_wrapper": True, **OPTIONS}
        kernel: Function = numba.njit(**options)(function)
        try:
            vars(kernel)["_cache"] = _Cache(function)
            _announcements[kernel] = "Compiling kernels (first use only)..."
        except RuntimeError:
            _announcements[kernel] = (
                "Compiling kernels (no writable cache folder; set NUMBA_CACHE_DIR to compile only once)..."
            )
        return kernel

    return compile_lazily


class _CompileNotice(event.Listener):
    """Explains the pause, once a process. Numba sends this event only when the cache has missed."""

    def on_start(self, compilation: event.Event) -> None:
        message = _announcements.get(compilation.data["dispatcher"])
        if message:
            _announcements.clear()
            _log.warning(message)

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())
