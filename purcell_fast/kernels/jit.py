"""The ways in which a function is compiled: with the help of Numba's internals if they are there, or else without."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numba.extending import overload, register_jitable

from purcell_fast.digest import source_digest
from purcell_fast.errors import notices

Function = TypeVar("Function", bound=Callable[..., object])

try:
    from purcell_fast.kernels.internals import compiler, vectors
except (ImportError, AttributeError) as missing:
    HAS_INTERNALS = False
    # Packs are then arrays, of which Numba's `abs` knows nothing.
    overload(abs)(lambda x: (lambda x: np.abs(x)) if isinstance(x, numba.types.Array) else None)
    if not numba.config.DISABLE_JIT:
        notices.warning(
            f"Numba {numba.__version__} lacks a hook that the fast kernels need ({missing}). Plain ones take their "
            "place, which are as accurate but far slower. Install a Numba that purcell-fast asks for."
        )
else:
    HAS_INTERNALS = True

# No flag that assumes away NaN or infinity, and no reassociation: a stroke's value must not depend on the
# SIMD lane it lands in. The "numpy" error model drops the zero test that would put a branch before a division.
OPTIONS: dict[str, object] = {
    "fastmath": {"contract", "nsz", "arcp"} if HAS_INTERNALS else False,
    "error_model": "numpy",
}
_INNER = OPTIONS | (compiler.INNER_OPTIONS if HAS_INTERNALS else {})
_INLINED = _INNER | {"forceinline": HAS_INTERNALS}

# A cache looks only at the file that defines a function, so it would miss an edit to a callee.
_SOURCE_DIGEST = source_digest("kernels/**/*.py", "spans.py")[:12]
# By a kernel's folder: what it is for, and about twice the seconds that `make benchmark` shows for a first command.
_WAITS = {"purcell": ("local drag", 6), "chain": ("any body", 6), "rods": ("real rods", 20), "springs": ("springs", 20)}


def formula(function: Function) -> Function:
    """Inline into kernels. From Python it stays a plain function, for arrays, power series and polynomials."""
    return cast(Function, register_jitable(**_INLINED)(function))


def routine(function: Function) -> Function:
    """Compile for other kernels to call."""
    return cast(Function, register_jitable(**_INNER)(function))


def primitive(function: Function) -> Function:
    """One instruction on a SIMD register. Without the internals it is compiled as it is written, on arrays."""
    if not HAS_INTERNALS:
        return formula(function)
    vectors.define(function)
    return function


def by_presence(absent: Function, present: Callable[..., object]) -> Function:
    """Inline `absent` where the first argument is None, else `present`. Only that one is compiled."""

    def choose(first: object, *rest: object) -> object:
        return (absent if first is None else present)(first, *rest)

    @overload(choose, strict=False, jit_options=_INLINED)
    def choose_by_type(first: object, *rest: object) -> object:
        return absent if isinstance(first, numba.types.NoneType) else present

    return cast(Function, choose)


def entry(*, parallel: bool = False, allocates: bool = True) -> Callable[[Function], Function]:
    """Compile for Python to call, cached on disk wherever a folder is writable.

    A kernel that makes no array loads faster, since it does without Numba's runtime.
    """
    options = {"nogil": True, "parallel": parallel, **OPTIONS}

    def compile_lazily(function: Function) -> Function:
        # The name of the cached file, and of the compiled code's symbols.
        function.__qualname__ += f"_{function.__module__.rpartition('.')[2]}_{_SOURCE_DIGEST}"
        if HAS_INTERNALS:
            wait = "for {}: up to about {} s".format(*_WAITS[function.__module__.split(".")[2]])
            return cast(Function, compiler.cached_kernel(function, _SOURCE_DIGEST, allocates, options, wait))
        try:
            return cast(Function, numba.njit(cache=True, **options)(function))
        except RuntimeError:  # no folder is writable
            return cast(Function, numba.njit(**options)(function))

    return compile_lazily
