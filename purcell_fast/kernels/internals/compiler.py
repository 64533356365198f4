"""Compile a kernel so that it rounds alike fresh and from the cache, announces itself, and survives a fork."""

import gc
import logging
import os
from collections.abc import Callable

import numba
from llvmlite.binding import Linkage
from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.cpu import CPUTargetOptions

from purcell_fast.errors import notices
from purcell_fast.kernels.internals.cache import KernelCache

_HOOKS = (
    *(JITCodeLibrary._optimize_final_module, JITCodeLibrary.enable_object_caching, Compiler.compile_extra),
    *(CPUTargetOptions._nrt, CPUTargetOptions.no_cfunc_wrapper, numba.njit(lambda: None)._cache),
)
# Inner functions never allocate, so they need no reference counting, and Python never calls them.
INNER_OPTIONS: dict[str, object] = {"_nrt": False, "no_cfunc_wrapper": True}

_announcements: dict[object, str] = {}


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


def cached_kernel(
    function: Callable[..., object], digest: str, allocates: bool, options: dict[str, object], wait: str
) -> object:
    """`wait` says how long it takes to compile."""
    kernel = numba.njit(pipeline_class=_Compiler, no_cfunc_wrapper=True, _nrt=allocates, **options)(function)
    try:
        kernel._cache = KernelCache(function, digest, allocates)
        when = "on first use only"
    except RuntimeError:
        when = "on every run, since there is no writable cache folder. Set NUMBA_CACHE_DIR to compile only once"
    _announcements[kernel] = f"Compiling kernels {wait}, {when}."
    return kernel


class _CompileNotice(event.Listener):
    """Explains each pause, the first time as a warning. Numba sends this event only when the cache has missed."""

    def __init__(self) -> None:
        self.told, self.was_collecting = set[str](), list[bool]()

    def on_start(self, compilation: event.Event) -> None:
        if message := _announcements.get(compilation.data["dispatcher"]):
            # Compiling makes millions of lasting objects, among which the collector would search again and again.
            self.was_collecting.append(gc.isenabled())
            gc.disable()
            notices.log(logging.INFO if message in self.told else logging.WARNING, message)
            self.told.add(message)

    def on_end(self, compilation: event.Event) -> None:
        if compilation.data["dispatcher"] in _announcements and self.was_collecting.pop():
            gc.enable()


event.register("numba:compile", _CompileNotice())
if hasattr(os, "register_at_fork"):
    # A child forked while another thread compiles would wait for that thread's lock for ever.
    _release = global_compiler_lock.release
    os.register_at_fork(before=global_compiler_lock.acquire, after_in_parent=_release, after_in_child=_release)
