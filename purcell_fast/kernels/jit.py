"""JIT options, and the ways in which a function is compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
from llvmlite.binding import Linkage
from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import overload, register_jitable

from purcell_fast.kernels.cache import SOURCE_DIGEST, KernelCache, notices

Function = TypeVar("Function", bound=Callable[..., object])

# No flag that assumes away NaN or infinity, and no reassociation: a stroke's value must not depend on the
# SIMD lane it lands in. The "numpy" error model drops the zero test that would put a branch before a division.
OPTIONS: dict[str, object] = {"fastmath": {"contract", "nsz", "arcp"}, "error_model": "numpy"}
# Inner functions never allocate, so they need no reference counting, and Python never calls them.
_INNER: dict[str, object] = {**OPTIONS, "_nrt": False, "no_cfunc_wrapper": True}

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


class _Library(JITCodeLibrary):
    """Calls its own copies of its callees, as it does once it comes from the cache.

    Left weak, they yield to those that were optimised alone, so the process that compiles would round differently.
    """

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
        super()._optimize_final_module()


class _Compiler(Compiler):
    def compile_extra(self, function: Callable[..., object]) -> object:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


def entry(*, parallel: bool = False, allocates: bool = True) -> Callable[[Function], Function]:
    """Compile for Python to call, cached on disk wherever a folder is writable.

    A kernel that makes no array loads faster, since it does without Numba's runtime.
    """

    def compile_lazily(function: Function) -> Function:
        # The name of the cached file, and of the compiled code's symbols.
        function.__qualname__ += f"_{function.__module__.rpartition('.')[2]}_{SOURCE_DIGEST}"
        options = {"nogil": True, "parallel": parallel, "no_cfunc_wrapper": True, "_nrt": allocates, **OPTIONS}
        kernel: Function = numba.njit(pipeline_class=_Compiler, **options)(function)
        try:
            vars(kernel)["_cache"] = KernelCache(function, allocates)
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
            notices.warning(message)

    def on_end(self, compilation: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())
