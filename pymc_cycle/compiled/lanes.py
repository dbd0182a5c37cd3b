"""A numba type that holds one number for each of ``WIDTH`` walkers.

It is an LLVM vector, so arithmetic on it is SIMD by construction, whatever loops over cycles
and lags surround it. LLVM splits it to fit the registers that the processor has.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

# Four AVX2 registers: enough to hide the latency of a recursion in time, and few enough to fit.
WIDTH = 16
# Added to a number, this rounds it, and leaves the whole number in the lowest bits.
ROUNDER = 1.5 * 2.0**52

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_INDEX = ir.IntType(32)


def lane_table(*rows: int) -> np.ndarray:
    """Zeros of shape (*rows, WIDTH) on a cache-line boundary, where vector loads are fastest."""
    size = math.prod(rows) * WIDTH
    buffer = np.zeros(size + 8)
    start = -buffer.ctypes.data % 64 // 8
    return buffer[start : start + size].reshape(*rows, WIDTH)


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
    first = builder.insert_element(empty, scalar, _INDEX(0))
    everywhere = ir.Constant(ir.VectorType(_INDEX, WIDTH), None)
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
    codegen = _lanewise(lambda builder, *x: getattr(builder, instruction)(*x, flags=["contract"]))
    scalars = types.Number, types.Boolean

    def result(x: Any, y: Any) -> Any:
        known = all(isinstance(z, (_LanesType, *scalars)) for z in (x, y))
        return _LANES if known and _LANES in (x, y) else None

    # An overload would be simpler, but is compiled anew for each operator and pair of types.
    for function in operators:
        type_callable(function)(lambda _: result)
        lower_builtin(function, _LanesType, _LanesType)(codegen)
        for scalar in scalars:
            lower_builtin(function, _LanesType, scalar)(codegen)
            lower_builtin(function, scalar, _LanesType)(codegen)


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub, operator.isub)
_define_operator("fmul", operator.mul, operator.imul)
_define_operator("fdiv", operator.truediv, operator.itruediv)
type_callable(operator.neg)(lambda _: lambda x: _LANES if x == _LANES else None)
lower_builtin(operator.neg, _LanesType)(_lanewise(lambda builder, x: builder.fneg(x)))


def _select(builder: Any, x: Any, y: Any, above: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", x, y), above, otherwise)


def _bits(value: int) -> Any:
    return _BITS([value] * WIDTH)


splat = _unary(lambda builder, x: x)
rint = _llvm_function("rint")
sqrt = _llvm_function("sqrt")
absolute = _llvm_function("fabs")
# A NaN in the second argument comes through.
maximum = _binary(lambda builder, x, y: _select(builder, x, y, x, y))
minimum = _binary(lambda builder, x, y: _select(builder, y, x, x, y))


@intrinsic
def if_above(_: Any, x: Any, y: Any, above: Any, otherwise: Any) -> Any:
    """In each lane, ``above if x > y else otherwise``."""
    return _LANES(x, y, above, otherwise), _lanewise(_select)


@intrinsic
def lane_numbers(_: Any) -> Any:
    return _LANES(), lambda *_: _VECTOR([float(lane) for lane in range(WIDTH)])


# These work on the bits, as AVX2 cannot convert between doubles and 64-bit integers.
@_unary
def power_of_two(builder: Any, whole: Any) -> Any:
    biased = builder.bitcast(builder.fadd(whole, _VECTOR([ROUNDER + 1023] * WIDTH)), _BITS)
    return builder.bitcast(builder.shl(biased, _bits(52)), _VECTOR)


@_unary
def binary_exponent(builder: Any, positive: Any) -> Any:
    biased = builder.lshr(builder.bitcast(positive, _BITS), _bits(52))
    rounded = builder.or_(biased, builder.bitcast(_VECTOR([ROUNDER] * WIDTH), _BITS))
    return builder.fsub(builder.bitcast(rounded, _VECTOR), _VECTOR([ROUNDER + 1023] * WIDTH))


@_binary
def negate_if_odd(builder: Any, rounded: Any, x: Any) -> Any:
    """``rounded`` is a whole number plus `ROUNDER`."""
    sign = builder.shl(builder.bitcast(rounded, _BITS), _bits(63))
    return builder.bitcast(builder.xor(builder.bitcast(x, _BITS), sign), _VECTOR)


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
def gather(_: Any, table: Any, row: Any, places: Any) -> Any:
    """For each lane, the entry that many ``places`` after the row's start, with no bounds check."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        row_start = _row_pointer(context, builder, signature, args)
        start = builder.bitcast(row_start, ir.DoubleType().as_pointer())
        whole, result = builder.fptosi(args[2], ir.VectorType(_INDEX, WIDTH)), _VECTOR(None)
        for lane in map(_INDEX, range(WIDTH)):
            entry = builder.load(builder.gep(start, [builder.extract_element(whole, lane)]))
            result = builder.insert_element(result, entry, lane)
        return result

    return (_LANES(table, types.intp, _LANES), codegen) if _is_table(table) else None


def random_stream(rng: np.random.Generator) -> np.ndarray:
    """The state of `uniform`: a generator for each lane, seeded from ``rng``."""
    stream = lane_table(4)
    stream.view(np.uint64)[:] = rng.integers(2**64, size=stream.shape, dtype=np.uint64)
    return stream


@intrinsic
def uniform(_: Any, stream: Any) -> Any:
    """Random numbers strictly between 0 and 1, by xoshiro256+ (Blackman and Vigna 2021)."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        first = builder.bitcast(data, _BITS.as_pointer())
        rows = [builder.gep(first, [_INDEX(row)]) for row in range(4)]
        a, b, c, d = (builder.load(row, align=8) for row in rows)
        fraction = builder.lshr(builder.add(a, d), _bits(12))
        c, d = builder.xor(c, a), builder.xor(d, b)
        rotated = builder.or_(builder.shl(d, _bits(45)), builder.lshr(d, _bits(19)))
        shifted = builder.shl(b, _bits(17))
        state = builder.xor(a, d), builder.xor(b, c), builder.xor(c, shifted), rotated
        for row, value in zip(rows, state, strict=True):
            builder.store(value, row, align=8)
        from_one_to_two = builder.bitcast(builder.or_(fraction, _bits(1023 << 52)), _VECTOR)
        return builder.fsub(from_one_to_two, _VECTOR([1 - 2.0**-53] * WIDTH))

    return (_LANES(stream), codegen) if _is_table(stream) else None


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
