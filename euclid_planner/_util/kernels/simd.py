"""Eight numbers that a kernel works on at once, in the processor's vector registers.

LLVM does not vectorize a loop that might overwrite what it reads, and numba cannot tell it which
arrays are distinct. `Lanes` leave it no choice. They behave as a numpy array of shape (8,) does,
and are one where numba is switched off: arithmetic, `abs`, `np.sqrt`, `np.minimum`, `np.maximum`
and an index work on them. A comparison gives zeros and ones.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_cast,
    models,
    register_model,
    type_callable,
)

from ..arrays import Floats

WIDTH = 8
Lanes = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


def packed(values: Floats) -> Floats:
    """(k, ...) as (packs, ..., WIDTH), where the last row fills up the last pack."""
    rows = np.minimum(np.arange(-(-len(values) // WIDTH) * WIDTH), len(values) - 1)
    packs = values[rows].reshape(-1, WIDTH, *values.shape[1:])
    result = aligned_zeros(len(packs), *values.shape[1:], WIDTH)
    result[:] = np.moveaxis(packs, 1, -1)
    return result


def unpacked(packs: Floats, count: int) -> Floats:
    """The reverse of `packed`, for so many rows."""
    return np.moveaxis(packs, -1, 1).reshape(-1, *packs.shape[1:-1])[:count]


def aligned_zeros(*shape: int) -> Floats:
    """An array in which no pack straddles two lines of the processor's cache."""
    spare = np.zeros(int(np.prod(shape)) + WIDTH)
    first = -spare.ctypes.data // spare.itemsize % WIDTH
    return spare[first : first + len(spare) - WIDTH].reshape(shape)


class _LanesType(types.Type):
    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, types.Float) else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        is_number = isinstance(other, types.Float)
        return context.can_convert(types.float32, types.float64) if is_number else None


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


@lower_cast(types.Number, _LanesType)
def _repeated(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    number = context.cast(builder, value, source, types.float64)
    first = builder.insert_element(_VECTOR(None), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))


def _define(function: Any, arity: int, generate: Callable[..., Any]) -> None:
    """Let a function take lanes, or lanes and a number."""

    def result(*kinds: Any) -> Any:
        fits = all(isinstance(kind, _LanesType | types.Number) for kind in kinds)
        return _LANES if fits and _LANES in kinds else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return generate(builder, *(context.cast(builder, *pair, _LANES) for pair in pairs))

    if arity == 1:
        type_callable(function)(lambda _: lambda one: result(one))
        lower_builtin(function, _LanesType)(lower)
        return
    type_callable(function)(lambda _: lambda one, other: result(one, other))
    for kinds in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(function, *kinds)(lower)


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, one, other: getattr(builder, name)(one, other, flags=["contract"])


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, *pair: builder.uitofp(builder.fcmp_ordered(sign, *pair), _VECTOR)


def _choice(sign: str) -> Callable[..., Any]:
    return lambda builder, *pair: builder.select(builder.fcmp_ordered(sign, *pair), *pair)


def _of_llvm(name: str) -> Callable[..., Any]:
    def generate(builder: Any, value: Any) -> Any:
        kind, symbol = ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.{name}.v{WIDTH}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, symbol), [value])

    return generate


for _name in ("add", "sub", "mul", "truediv"):
    for _prefix in ("", "i"):
        _define(getattr(operator, _prefix + _name), 2, _arithmetic("f" + _name[-3:]))
_define(operator.lt, 2, _comparison("<"))
_define(operator.gt, 2, _comparison(">"))
_define(np.minimum, 2, _choice("<"))
_define(np.maximum, 2, _choice(">"))
_define(operator.neg, 1, lambda builder, value: builder.fneg(value))
_define(np.sqrt, 1, _of_llvm("sqrt"))
_define(abs, 1, _of_llvm("fabs"))


@type_callable(operator.getitem)
def _type_of_lane(_: Any) -> Any:
    return lambda lanes, index: types.float64 if lanes == _LANES else None


@lower_builtin(operator.getitem, _LanesType, types.Integer)
def _lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_element(*values)


def _lanes_of(typing_context: Any, packs: Any) -> Any:
    """A contiguous array (..., WIDTH) as an array (...) of lanes, on the same memory."""
    kind = types.Array(_LANES, packs.ndim - 1, "C", aligned=False)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = cgutils.create_struct_proxy(packs)(context, builder, values[0])
        view = cgutils.create_struct_proxy(kind)(context, builder)
        shape, strides = (
            cgutils.unpack_tuple(builder, one)[:-1] for one in (source.shape, source.strides)
        )
        view.data, view.itemsize = builder.bitcast(source.data, view.data.type), strides[-1]
        view.shape, view.strides = (cgutils.pack_array(builder, one) for one in (shape, strides))
        view.nitems = builder.udiv(source.nitems, source.nitems.type(WIDTH))
        return view._getvalue()

    return (kind(packs), generate) if (packs.dtype, packs.layout) == (types.float64, "C") else None


def _gather(typing_context: Any, array: Any, indices: Any) -> Any:
    """`array.flat[indices]`, for a contiguous array and (WIDTH,) indices."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        numbers, places = (
            cgutils.create_struct_proxy(kind)(context, builder, value).data
            for kind, value in zip(signature.args, values, strict=True)
        )
        result = _VECTOR(None)
        for lane in map(_INDEX, range(WIDTH)):
            place = builder.gep(numbers, [builder.load(builder.gep(places, [lane]))])
            result = builder.insert_element(result, builder.load(place), lane)
        return result

    return (_LANES(array, indices), generate) if array.layout == indices.layout == "C" else None


def _bits_of(typing_context: Any, lanes: Any) -> Any:
    """An integer with a bit set for each lane that is above zero."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = builder.fcmp_ordered(">", values[0], _VECTOR(None))
        return builder.zext(builder.bitcast(flags, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(lanes), generate


def _lowest_bit(typing_context: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], cgutils.true_bit)

    return types.int64(types.int64), generate


def _intrinsic(compiled: Any, interpreted: Callable[..., Any]) -> Any:
    return interpreted if numba.config.DISABLE_JIT else intrinsic(compiled)


lanes_of = _intrinsic(_lanes_of, np.asarray)
gather = _intrinsic(_gather, np.take)
bits_of = _intrinsic(_bits_of, lambda lanes: int((lanes > 0) @ (1 << np.arange(WIDTH))))
lowest_bit = _intrinsic(_lowest_bit, lambda bits: int(bits & -bits).bit_length() - 1)
