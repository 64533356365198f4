"""Compile as `kernels.jit` does, but with each operation rounded as it is written.

Numba optimises a routine again inside every kernel that calls it, and each time may choose other products to fuse
with a sum. These routines nest deeply, so their last bits would depend on whether the kernel was just compiled or
loaded from the cache, and on whether it runs in a prange. A resumed sweep must equal an undisturbed one.
"""

from collections.abc import Callable
from types import FunctionType
from typing import cast

from numba.extending import overload, register_jitable
from numba.types import NoneType

from purcell_fast.kernels import resistance, trig
from purcell_fast.kernels.jit import OPTIONS, Function
from purcell_fast.kernels.rods import lattice

_OPTIONS: dict[str, object] = {**OPTIONS, "fastmath": {"nsz"}, "_nrt": False, "no_cfunc_wrapper": True}


def formula(function: Function) -> Function:
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def routine(function: Function) -> Function:
    return cast(Function, register_jitable(**_OPTIONS)(function))


def by_fluid(local: Function, rods: Callable[..., object]) -> Function:
    """Inline `local` where the first argument, the tables, is None, else `rods`. Only that one is compiled."""

    def choose(tables: object, *rest: object) -> object:
        return (local if tables is None else rods)(tables, *rest)

    def choose_by_type(tables: object, *rest: object) -> object:
        return local if isinstance(tables, NoneType) else rods

    overload(choose, strict=False, jit_options={"forceinline": True, **_OPTIONS})(choose_by_type)
    return cast(Function, choose)


def _twin(shared: Function) -> Function:
    """The same lines as a shared formula, and as those of its own file that it calls, under these options."""
    names = dict(cast(FunctionType, shared).__globals__)
    for name in shared.__code__.co_names:
        if isinstance(names.get(name), FunctionType) and names[name].__module__ == shared.__module__:
            names[name] = _twin(names[name])
    return formula(cast(Function, FunctionType(shared.__code__, names)))


body_motion = _twin(resistance.body_motion)
joint_pair = _twin(resistance.joint_pair)
joint_terms = _twin(resistance.joint_terms)
link_terms = _twin(resistance.link_terms)
cos_sin = _twin(trig.cos_sin)
look_up = _twin(lattice.look_up)
