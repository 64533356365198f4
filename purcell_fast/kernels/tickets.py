"""A counter from which threads draw their next piece of work."""

from collections.abc import Sequence

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import lower_builtin, type_callable

from purcell_fast.arrays import Ints


def draw(counter: Ints) -> int:
    """Return counter[0] and raise it by one. In a kernel the two are one atomic operation."""
    counter[0] += 1
    return int(counter[0] - 1)


type_callable(draw)(lambda context: lambda counter: types.int64)


@lower_builtin(draw, types.Array(types.int64, 1, "C"))
def _lower_draw(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
) -> ir.Value:
    counter = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.atomic_rmw("add", counter.data, context.get_constant(types.int64, 1), "monotonic")
