"""Teach Numba a pack as one LLVM vector, and each primitive of `kernels.simd` as one instruction."""

import operator
from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.cgutils import get_item_pointer, get_or_insert_function
from numba.core.typing import Signature
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from purcell_fast.kernels.layout import LANES

_HOOKS = (BaseContext.cast, BaseContext.make_array, BaseContext.get_dummy_value)
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_LANE = ir.IntType(32)


class _PackType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"pack{LANES}")


@register_model(_PackType)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: object, numba_type: types.Type) -> None:
        super().__init__(manager, numba_type, _VECTOR)


class _Call:
    """One call of a primitive, as Numba hands it over to be written in LLVM's instructions."""

    def __init__(self, context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]):
        self.context, self.builder, self.kinds, self.values = context, builder, signature.args, values

    def vector(self, number: int) -> ir.Value:
        """That argument, copied into every lane if it is a plain number."""
        if isinstance(self.kinds[number], _PackType):
            return self.values[number]
        scalar = self.context.cast(self.builder, self.values[number], self.kinds[number], types.float64)
        first_lane = self.builder.insert_element(_VECTOR(ir.Undefined), scalar, _LANE(0))
        return self.builder.shuffle_vector(first_lane, first_lane, ir.VectorType(_LANE, LANES)(None))

    def intrinsic(self, name: str, result: ir.Type = _VECTOR) -> ir.Value:
        signature = ir.FunctionType(result, [_VECTOR])
        function = get_or_insert_function(self.builder.module, signature, f"llvm.{name}.v{LANES}f64")
        return self.builder.call(function, self.values)

    def address(self) -> ir.Value:
        """Of the first argument's element at the next two."""
        array = self.context.make_array(self.kinds[0])(self.context, self.builder, self.values[0])
        index = [self.context.cast(self.builder, self.values[i], self.kinds[i], types.intp) for i in (1, 2)]
        return get_item_pointer(self.context, self.builder, self.kinds[0], array, index)

    def pack_address(self) -> ir.Value:
        return self.builder.bitcast(self.address(), _VECTOR.as_pointer())


def _at_least(call: _Call) -> ir.Value:
    pack, floor = call.vector(0), call.vector(1)
    return call.builder.select(call.builder.fcmp_ordered("<", pack, floor), floor, pack)


def _store(call: _Call) -> ir.Value:
    call.builder.store(call.values[3], call.pack_address(), align=8)
    return call.context.get_dummy_value()


def _fetch_and_add(call: _Call) -> ir.Value:
    counter = call.context.make_array(call.kinds[0])(call.context, call.builder, call.values[0])
    return call.builder.atomic_rmw("add", counter.data, ir.IntType(64)(1), "monotonic")


_PACK = _PackType()
_UNARY = [(_PackType,)]
_BINARY = [(_PackType, _PackType), (_PackType, types.Number), (types.Number, _PackType)]
_ELEMENT = (types.Array, types.Integer, types.Integer)
# By the function's name: the kinds of argument that it takes, its result, and its instructions.
_PRIMITIVES: dict[str, tuple[Sequence[tuple[type, ...]], types.Type, Callable[[_Call], ir.Value]]] = {
    "add": (_BINARY, _PACK, lambda call: call.builder.fadd(call.vector(0), call.vector(1))),
    "sub": (_BINARY, _PACK, lambda call: call.builder.fsub(call.vector(0), call.vector(1))),
    "mul": (_BINARY, _PACK, lambda call: call.builder.fmul(call.vector(0), call.vector(1))),
    "truediv": (_BINARY, _PACK, lambda call: call.builder.fdiv(call.vector(0), call.vector(1))),
    "neg": (_UNARY, _PACK, lambda call: call.builder.fneg(call.vector(0))),
    "abs": (_UNARY, _PACK, lambda call: call.intrinsic("fabs")),
    "sqrt": (_UNARY, _PACK, lambda call: call.intrinsic("sqrt")),
    "rint": (_UNARY, _PACK, lambda call: call.intrinsic("rint")),
    "at_least": (_BINARY, _PACK, _at_least),
    "largest": (_UNARY, types.float64, lambda call: call.intrinsic("vector.reduce.fmax", ir.DoubleType())),
    "splat": ([(types.Number,)], _PACK, lambda call: call.vector(0)),
    "load": ([_ELEMENT], _PACK, lambda call: call.builder.load(call.pack_address(), align=8)),
    "peek": ([_ELEMENT], types.float64, lambda call: call.builder.load(call.address())),
    "store": ([(*_ELEMENT, _PackType)], types.none, _store),
    "fetch_and_add": ([(types.Array,)], types.int64, _fetch_and_add),
}


def define(function: Callable[..., object]) -> None:
    """In kernels, replace the function by the instructions that stand under its name."""
    forms, result, emit = _PRIMITIVES[function.__name__]

    class Typing(AbstractTemplate):
        key = function

        def generic(self, kinds: Sequence[types.Type], keywords: object) -> Signature | None:
            fits = any(len(form) == len(kinds) and all(map(isinstance, kinds, form)) for form in forms)
            # The bytes of an array of any other type would be taken for floats.
            if fits and len(kinds) >= len(_ELEMENT):
                fits = kinds[0].dtype == types.float64
            return result(*kinds) if fits else None

    infer_global(function, types.Function(Typing))
    for form in forms:
        lower_builtin(function, *form)(lambda *given: emit(_Call(*given)))


for _operator in (operator.add, operator.sub, operator.mul, operator.truediv, operator.neg, abs):
    define(_operator)
