"""A numba type that holds one number for each of ``WIDTH`` walkers.

It is an LLVM vector, so arithmetic on it is SIMD by construction, whatever loops over cycles
and lags surround it. LLVM splits it to fit the registers that the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

# Wide enough to hide the latency of the recursion, which is serial in time.
WIDTH = 32

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)


def lane_table(rows: int) -> np.ndarray:
    """Zeros of shape (rows, WIDTH) on a cache-line boundary, where vector loads are fastest."""
    buffer = np.zeros(rows * WIDTH + 8)
    start = -buffer.ctypes.data % 64 // 8
    return buffer[start : start + rows * WIDTH].reshape(rows, WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"Lanes{WIDTH}")


_LANES = _LanesType()
Lanes = Any  # for annotations: the type exists only inside compiled code


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _as_vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _LANES:
        return value
    scalar = context.cast(builder, value, numba_type, types.float64)
    empty = ir.Constant(_VECTOR, ir.Undefined)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    everywhere = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None)
    return builder.shuffle_vector(first, empty, everywhere)


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(args, signature.args, strict=True)
        return emit(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

    return codegen


def _unary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, x: (_LANES(x), _lanewise(emit)))


def _binary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, x, y: (_LANES(x, y), _lanewise(emit)))


def _llvm_function(name: str) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        signature = ir.FunctionType(_VECTOR, [_VECTOR])
        full_name = f"llvm.{name}.v{WIDTH}f64"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, signature, full_name), [x]
        )

    return _unary(emit)


def _define_operator(instruction: str, *operators: Any) -> None:
    # "contract" allows fused multiply-adds and nothing else, so NaN and infinity still work.
    apply = _binary(lambda builder, x, y: getattr(builder, instruction)(x, y, flags=["contract"]))

    def select(x, y):  # type: ignore[no-untyped-def]  # numba compares it with the lambda's
        return (lambda x, y: apply(x, y)) if _LANES in (x, y) else None

    for function in operators:
        overload(function)(select)


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub, operator.isub)
_define_operator("fmul", operator.mul, operator.imul)
_define_operator("fdiv", operator.truediv)

splat = _unary(lambda builder, x: x)
rint = _llvm_function("rint")
sqrt = _llvm_function("sqrt")
absolute = _llvm_function("fabs")
# A NaN in the second argument comes through.
maximum = _binary(lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y))


@_unary
def power_of_two(builder: Any, whole: Any) -> Any:
    biased = builder.add(builder.fptosi(whole, _BITS), _BITS([1023] * WIDTH))
    return builder.bitcast(builder.shl(biased, _BITS([52] * WIDTH)), _VECTOR)


@_unary
def binary_exponent(builder: Any, positive: Any) -> Any:
    biased = builder.lshr(builder.bitcast(positive, _BITS), _BITS([52] * WIDTH))
    return builder.sitofp(builder.sub(biased, _BITS([1023] * WIDTH)), _VECTOR)


def _row_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    start = builder.gep(data, [builder.mul(args[1], args[1].type(WIDTH))])
    return builder.bitcast(start, _VECTOR.as_pointer())


def _is_table(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64


@intrinsic
def load(_: Any, table: Any, row: Any) -> Any:
    """Read one row of a contiguous (row, WIDTH) array, with no bounds check."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, args), align=8)

    return (_LANES(table, types.intp), codegen) if _is_table(table) else None


@intrinsic
def store(_: Any, table: Any, row: Any, value: Any) -> Any:
    """Write one row of a contiguous (row, WIDTH) array, with no bounds check."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _row_pointer(context, builder, signature, args), align=8)
        return context.get_dummy_value()

    return (types.none(table, types.intp, _LANES), codegen) if _is_table(table) else None


@intrinsic
def align_stack(_: Any) -> Any:
    """Start the caller's frame on a cache line, so that spilled registers do not straddle two."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        slot = cgutils.alloca_once(builder, ir.DoubleType())
        slot.align = 64
        # Empty assembly that uses the slot keeps it from being optimised away.
        builder.asm(ir.FunctionType(ir.VoidType(), [slot.type]), "", "r", [slot], side_effect=True)
        return context.get_dummy_value()

    return types.none(), codegen
