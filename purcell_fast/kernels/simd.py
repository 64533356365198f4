"""A pack of eight floats that kernels compute with as if it were one: one stroke to a SIMD lane.

Left to itself, LLVM's loop vectoriser takes one 256-bit register at a time, even where 512 bits exist, and the
processor then idles along each chain of dependent operations. A pack is one AVX-512 register, or two AVX2
(four NEON) registers whose chains overlap. With the JIT off, a pack is a NumPy array.
"""

import operator
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model, type_callable

from purcell_fast.arrays import Floats
from purcell_fast.kernels.layout import LANES

Pack: TypeAlias = Floats

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_LANE = ir.IntType(32)


class _PackType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"pack{LANES}")


_PACK = _PackType()


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: object, numba_type: types.Type) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def splat(value: float) -> Pack:
    return np.full(LANES, value)


def load(array: Floats, row: int, first: int) -> Pack:
    """Read array[row, first : first + LANES] from a C-ordered float64 array. Bounds are not checked."""
    return array[row, first : first + LANES].copy()


def peek(array: Floats, row: int, column: int) -> float:
    """Read array[row, column], without the test for a negative index that Numba would add."""
    return float(array[row, column])


def store(array: Floats, row: int, first: int, pack: Pack) -> None:
    array[row, first : first + LANES] = pack


def sqrt(pack: Pack) -> Pack:
    return np.sqrt(pack)


def rint(pack: Pack) -> Pack:
    return np.rint(pack)


def at_least(pack: Pack, floor: Pack | float) -> Pack:
    """The lane-wise maximum. A NaN in `pack` stays a NaN."""
    return np.maximum(pack, floor)


def largest(pack: Pack) -> float:
    return float(pack.max())


def _as_vector(context: BaseContext, builder: ir.IRBuilder, value: ir.Value, numba_type: types.Type) -> ir.Value:
    if numba_type == _PACK:
        return value
    scalar = context.cast(builder, value, numba_type, types.float64)
    first_lane = builder.insert_element(_VECTOR(ir.Undefined), scalar, _LANE(0))
    return builder.shuffle_vector(first_lane, first_lane, ir.VectorType(_LANE, LANES)(None))


def _call_llvm(builder: ir.IRBuilder, name: str, result: ir.Type, vector: ir.Value) -> ir.Value:
    signature = ir.FunctionType(result, [_VECTOR])
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, [vector])


def _define(function: object, arity: int, emit: Callable[..., ir.Value], result: types.Type = _PACK) -> None:
    """Teach Numba `function` on packs, or on a pack and a number. `emit` writes the LLVM instruction."""

    class Typing(AbstractTemplate):
        def generic(self, operands: Sequence[types.Type], keywords: object) -> Signature | None:
            numeric = all(kind == _PACK or isinstance(kind, types.Number) for kind in operands)
            return result(*operands) if numeric and _PACK in operands else None

    def lower(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

    infer_global(function)(Typing)
    forms = [(_PACK,)] if arity == 1 else [(_PACK, _PACK), (_PACK, types.Number), (types.Number, _PACK)]
    for form in forms:
        lower_builtin(function, *form)(lower)


_define(operator.add, 2, lambda builder, a, b: builder.fadd(a, b))
_define(operator.sub, 2, lambda builder, a, b: builder.fsub(a, b))
_define(operator.mul, 2, lambda builder, a, b: builder.fmul(a, b))
_define(operator.truediv, 2, lambda builder, a, b: builder.fdiv(a, b))
_define(operator.neg, 1, lambda builder, a: builder.fneg(a))
_define(at_least, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), b, a))
_define(abs, 1, lambda builder, a: _call_llvm(builder, "fabs", _VECTOR, a))
_define(sqrt, 1, lambda builder, a: _call_llvm(builder, "sqrt", _VECTOR, a))
_define(rint, 1, lambda builder, a: _call_llvm(builder, "rint", _VECTOR, a))
_define(largest, 1, lambda builder, a: _call_llvm(builder, "vector.reduce.fmax", ir.DoubleType(), a), types.float64)

type_callable(splat)(lambda context: lambda value: _PACK)
type_callable(load)(lambda context: lambda array, row, first: _PACK)
type_callable(peek)(lambda context: lambda array, row, column: types.float64)
type_callable(store)(lambda context: lambda array, row, first, pack: types.none)


def _address(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]) -> ir.Value:
    array_type = signature.args[0]
    array = context.make_array(array_type)(context, builder, values[0])
    index = [context.cast(builder, values[i], signature.args[i], types.intp) for i in (1, 2)]
    return cgutils.get_item_pointer(context, builder, array_type, array, index)


def _pack_address(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
) -> ir.Value:
    return builder.bitcast(_address(context, builder, signature, values), _VECTOR.as_pointer())


@lower_builtin(peek, types.Array, types.Integer, types.Integer)
def _lower_peek(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
) -> ir.Value:
    return builder.load(_address(context, builder, signature, values))


@lower_builtin(splat, types.Number)
def _lower_splat(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
) -> ir.Value:
    return _as_vector(context, builder, values[0], signature.args[0])


@lower_builtin(load, types.Array, types.Integer, types.Integer)
def _lower_load(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
) -> ir.Value:
    return builder.load(_pack_address(context, builder, signature, values), align=8)


@lower_builtin(store, types.Array, types.Integer, types.Integer, _PACK)
def _lower_store(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
) -> ir.Value:
    builder.store(values[3], _pack_address(context, builder, signature, values), align=8)
    return context.get_dummy_value()
