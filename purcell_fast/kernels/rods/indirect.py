"""Call a kernel by its address.

Numba copies a callee into its caller and optimises it again, and does so four more times for a prange. For a kernel
as large as the solve, that would double the wait on first use.
"""

from collections.abc import Callable, Sequence

import numba
from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.dispatcher import Dispatcher
from numba.core.typing import Signature
from numba.extending import lower_builtin, type_callable

# An address. With the JIT off it is the function itself.
Address = Callable[..., None]


def address_of(kernel: Callable[..., None], arguments: tuple[object, ...]) -> Address:
    """Of the kernel as compiled for such arguments. `call_at` must be given the same kinds, which nothing checks."""
    if not isinstance(kernel, Dispatcher):
        return kernel
    kinds = tuple(map(numba.typeof, arguments))
    kernel.compile(kinds)
    compiled = kernel.overloads[kinds]
    address: Address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    return address


def call_at(address: Address, arguments: tuple[object, ...]) -> None:
    address(*arguments)


type_callable(call_at)(lambda context: lambda address, arguments: types.none)


@lower_builtin(call_at, types.Integer, types.BaseTuple)
def _lower_call(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
) -> ir.Value:
    kinds = tuple(signature.args[1])
    kernel = builder.inttoptr(values[0], context.call_conv.get_function_type(types.none, kinds).as_pointer())
    arguments = [builder.extract_value(values[1], k) for k in range(len(kinds))]
    context.call_conv.call_function(builder, kernel, types.none, kinds, arguments)
    return context.get_dummy_value()
