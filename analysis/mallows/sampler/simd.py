"""Sixteen float32 numbers as one value, so that a kernel moves sixteen listeners at once.

numba has no vector type, and its automatic vectoriser gives up on loops as short as ours. This
adds one, as an LLVM vector, which LLVM fits to whatever registers the processor has. Arithmetic,
comparisons, `&`, `|`, `abs`, `min` and `max` work lane by lane, and a plain number stands for
sixteen copies of itself. Ranks and distances are whole numbers below 2^24, so they stay exact.
"""

import operator
from collections.abc import Callable
from functools import reduce
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from analysis.arrays import Array

WIDTH = 16

Lanes: TypeAlias = Any
Mask: TypeAlias = Any
Builder: TypeAlias = Any
Value: TypeAlias = Any

_INT = ir.IntType(32)
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTS = ir.VectorType(_INT, WIDTH)


def rows(*shape: int, dtype: type = np.float32) -> Array:
    """Zeros with a last axis of lanes, aligned so that no row straddles two cache lines."""
    size = int(np.prod(shape)) * WIDTH * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(*shape, WIDTH)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


class _MaskType(types.Type):  # type: ignore[misc]
    pass


_LANES, _MASK = _LanesType("Lanes"), _MaskType("Mask")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))
register_model(_MaskType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, ir.VectorType(ir.IntType(1), WIDTH))
)

# What an instruction takes: lanes, lanes or a number, a mask, an array of rows, a row's index.
_VECTOR, _NUMBER, _FLAGS = (_LanesType,), (_LanesType, types.Number), (_MaskType,)
_ROWS, _INDEX = (types.Array,), (types.Integer,)


def _define(function: Any, build: Callable[..., Value], result: Any, *takes: Any) -> None:
    """Teach numba that `function`, on such arguments, is the LLVM code that `build` emits."""
    forms = list(product(*takes))
    if function is not build:  # leave Python's own operators on plain numbers alone
        forms = [form for form in forms if set(form) != {types.Number}]

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, given: Any, _: Any) -> Any:
            fits = len(given) == len(takes) and any(all(map(isinstance, given, f)) for f in forms)
            return result(*map(types.unliteral, given)) if fits else None

    def lower(context: Any, builder: Builder, signature: Any, values: Any) -> Value:
        arguments = []
        for value, kind, taken in zip(values, signature.args, takes, strict=True):
            if taken is _ROWS:
                element = ir.VectorType(context.get_data_type(kind.dtype), WIDTH)
                data = context.make_array(kind)(context, builder, value).data
                arguments.append((data, element))
            elif taken is _NUMBER and kind != _LANES:
                number = context.cast(builder, value, kind, types.float32)
                first = builder.insert_element(_FLOATS(ir.Undefined), number, _INT(0))
                arguments.append(builder.shuffle_vector(first, first, _INTS(None)))
            else:
                arguments.append(value)
        built = build(builder, *arguments)
        return context.get_dummy_value() if result == types.none else built

    infer_global(function, types.Function(Typing))
    for form in forms:
        lower_builtin(function, *form)(lower)


def _instruction(result: Any, *takes: Any) -> Callable[[Callable[..., Value]], Callable[..., Any]]:
    """Kernels call the decorated function without its first argument, the builder."""

    def register(build: Callable[..., Value]) -> Callable[..., Any]:
        _define(build, build, result, *takes)
        return build

    return register


def _llvm(name: str) -> Callable[[Builder, Value], Value]:
    def build(builder: Builder, x: Value) -> Value:
        kind = ir.FunctionType(_FLOATS, [_FLOATS])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f32")
        return builder.call(function, [x])

    return build


def _comparison(symbol: str) -> Callable[[Builder, Value, Value], Value]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _extreme(symbol: str) -> Callable[[Builder, Value, Value], Value]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


for _name, _method in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _operator in (getattr(operator, _name), getattr(operator, "i" + _name)):
        _define(_operator, getattr(ir.IRBuilder, _method), _LANES, _NUMBER, _NUMBER)
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), _comparison(_symbol), _MASK, _NUMBER, _NUMBER)
_define(operator.and_, ir.IRBuilder.and_, _MASK, _FLAGS, _FLAGS)
_define(operator.or_, ir.IRBuilder.or_, _MASK, _FLAGS, _FLAGS)
_define(operator.neg, ir.IRBuilder.fneg, _LANES, _VECTOR)
_define(abs, _llvm("fabs"), _LANES, _VECTOR)
_define(min, _extreme("<"), _LANES, _NUMBER, _NUMBER)
_define(max, _extreme(">"), _LANES, _NUMBER, _NUMBER)
floor = _instruction(_LANES, _VECTOR)(_llvm("floor"))


def _address(builder: Builder, array: Value, row: Value) -> Value:
    data, element = array
    return builder.gep(builder.bitcast(data, element.as_pointer()), [row])


def _ints(number: int) -> Value:
    return _INTS([number] * WIDTH)


@_instruction(_LANES, _NUMBER)
def spread(_: Builder, number: Value) -> Value:
    """One number in every lane."""
    return number


@_instruction(_LANES, _FLAGS, _NUMBER, _NUMBER)
def where(builder: Builder, mask: Value, chosen: Value, otherwise: Value) -> Value:
    return builder.select(mask, chosen, otherwise)


@_instruction(_LANES, _ROWS, _INDEX)
def load(builder: Builder, array: Value, row: Value) -> Value:
    """A row of a contiguous float32 or signed integer array. The index is not checked."""
    value = builder.load(_address(builder, array, row), align=1)
    return value if value.type == _FLOATS else builder.sitofp(value, _FLOATS)


@_instruction(types.none, _ROWS, _INDEX, _NUMBER)
def store(builder: Builder, array: Value, row: Value, value: Value) -> None:
    builder.store(value, _address(builder, array, row), align=1)


@_instruction(types.none, *(_ROWS, _INDEX) * 5)
def add_product(builder: Builder, *operands: Value) -> None:
    """Takes five arrays, each with a row, and adds the product of the last four to the first.

    Unlike the rest, this works in the arrays' own precision, which may be float64.
    """
    places = [_address(builder, *operands[k : k + 2]) for k in range(0, len(operands), 2)]
    before, *factors = (builder.load(place, align=1) for place in places)
    builder.store(builder.fadd(before, reduce(builder.fmul, factors)), places[0], align=1)


@_instruction(types.float64, _VECTOR)
def total(builder: Builder, x: Value) -> Value:
    """The sum across the lanes, added in the same order on every processor."""
    for half in (8, 4, 2, 1):
        x = builder.fadd(x, builder.shuffle_vector(x, x, _INTS([k ^ half for k in range(WIDTH)])))
    return builder.fpext(builder.extract_element(x, _INT(0)), ir.DoubleType())


@_instruction(_LANES, _VECTOR)
def binary_exponent(builder: Builder, x: Value) -> Value:
    """floor(log2(x)), for positive x."""
    biased = builder.lshr(builder.bitcast(x, _INTS), _ints(23))
    return builder.sitofp(builder.sub(biased, _ints(127)), _FLOATS)


@_instruction(_LANES, _VECTOR)
def power_of_two(builder: Builder, whole: Value) -> Value:
    biased = builder.add(builder.fptosi(whole, _INTS), _ints(127))
    return builder.bitcast(builder.shl(biased, _ints(23)), _FLOATS)


@_instruction(_LANES, _ROWS)
def random_23_bits(builder: Builder, state: Value) -> Value:
    """One step of Blackman and Vigna's xoshiro128+ in each lane of four rows of uint32."""
    addresses = [_address(builder, state, _INT(row)) for row in range(4)]
    a, b, c, d = (builder.load(address, align=1) for address in addresses)
    ca, db = builder.xor(c, a), builder.xor(d, b)
    following = (
        builder.xor(a, db),
        builder.xor(b, ca),
        builder.xor(ca, builder.shl(b, _ints(9))),
        builder.or_(builder.shl(db, _ints(11)), builder.lshr(db, _ints(21))),
    )
    for value, address in zip(following, addresses, strict=True):
        builder.store(value, address, align=1)
    return builder.sitofp(builder.lshr(builder.add(a, d), _ints(9)), _FLOATS)
