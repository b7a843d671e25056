"""Short vectors of floats as a Numba type, with arithmetic that works lane by lane.

LLVM does not vectorise our loops by itself, since they are short and their arrays might overlap.
So these functions emit vector instructions directly, which LLVM fits to any processor. Where a
function takes lanes, a plain number stands for that number in every lane.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Lanes: TypeAlias = Any

_INT = ir.IntType(32)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, width: int) -> None:
        self.width = width
        self.vector = ir.VectorType(ir.DoubleType(), width)
        super().__init__(name=f"Lanes{width}")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, kind.vector)


def _lanewise(function: Any, arity: int, emit: Callable[..., Any]) -> Any:
    """Teach Numba `function` on lanes, given what emits its code from a builder and vectors."""

    def result_type(*kinds: Any) -> Any:
        return next((kind for kind in kinds if isinstance(kind, _LanesType)), None)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = signature.return_type.vector
        vectors = [
            value
            if isinstance(kind, _LanesType)
            else _fill(builder, vector, [context.cast(builder, value, kind, types.float64)])
            for value, kind in zip(values, signature.args, strict=True)
        ]
        return emit(builder, *vectors)

    typers = {
        1: lambda a: result_type(a),
        2: lambda a, b: result_type(a, b),
        4: lambda a, b, c, d: result_type(a, b, c, d),
    }
    type_callable(function)(lambda _context: typers[arity])
    lower_builtin(function, _LanesType, *[types.Any] * (arity - 1))(generate)
    if arity == 2:
        lower_builtin(function, types.Number, _LanesType)(generate)
    return function


def _new(arity: int, emit: Callable[..., Any]) -> Any:
    """A function that exists only in compiled code."""
    return _lanewise(lambda *_: NotImplemented, arity, emit)


def _fill(builder: Any, vector: Any, numbers: list[Any]) -> Any:
    """A vector of these numbers; a single one fills every lane."""
    result = ir.Constant(vector, None)
    for lane in range(vector.count):
        result = builder.insert_element(result, numbers[lane % len(numbers)], _INT(lane))
    return result


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *vectors: Any) -> Any:
        vector = vectors[0].type
        kind = ir.FunctionType(vector, [vector] * len(vectors))
        full_name = f"llvm.{name}.v{vector.count}f64"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, full_name), vectors
        )

    return emit


def _choose(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b, c, d: builder.select(builder.fcmp_ordered(comparison, a, b), c, d)


_lanewise(operator.add, 2, ir.IRBuilder.fadd)
_lanewise(operator.sub, 2, ir.IRBuilder.fsub)
_lanewise(operator.mul, 2, ir.IRBuilder.fmul)
_lanewise(operator.truediv, 2, ir.IRBuilder.fdiv)
_lanewise(operator.neg, 1, ir.IRBuilder.fneg)

copysign = _new(2, _llvm("copysign"))
sqrt = _new(1, _llvm("sqrt"))
ceil = _new(1, _llvm("ceil"))
# These two pass NaN on and put -0 below +0, as the expression language asks.
minimum = _new(2, _llvm("minimum"))
maximum = _new(2, _llvm("maximum"))
# The quicker minimum and maximum, for plain numbers.
lesser = _new(2, lambda builder, a, b: _choose("<")(builder, a, b, a, b))
greater = _new(2, lambda builder, a, b: _choose(">")(builder, a, b, a, b))
# if_less(a, b, then, otherwise), and likewise for equality.
if_less = _new(4, _choose("<"))
if_equal = _new(4, _choose("=="))


def _intrinsic(function: Callable[..., Any]) -> Any:
    return intrinsic(prefer_literal=True)(function)


def _address(context: Any, builder: Any, signature: Any, values: Any, stride: int) -> Any:
    """The address of `array[index]`, which are a function's first two arguments."""
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(data, [builder.mul(index, index.type(stride))])


@_intrinsic
def load(_typing: Any, matrix: Any, row: Any, width: Any) -> Any:
    """A row of a contiguous matrix that has `width` columns."""
    kind = _LanesType(width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values, kind.width)
        return builder.load(builder.bitcast(address, kind.vector.as_pointer()), align=8)

    return kind(matrix, row, width), generate


@_intrinsic
def store(_typing: Any, matrix: Any, row: Any, lanes: Any) -> Any:
    """Write a row of a contiguous matrix."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values, lanes.width)
        builder.store(values[2], builder.bitcast(address, lanes.vector.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.none(matrix, row, lanes), generate


@_intrinsic
def gather(_typing: Any, records: Any, first: Any, field: Any, width: Any) -> Any:
    """A float field of `width` contiguous records, from `first` on."""
    kind, offset = _LanesType(width.literal_value), records.dtype.offset(field.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values, 1)
        number = ir.DoubleType().as_pointer()
        places = [offset + lane * records.dtype.size for lane in range(kind.width)]
        numbers = [builder.load(cgutils.pointer_add(builder, address, at, number)) for at in places]
        return _fill(builder, kind.vector, numbers)

    return kind(records, first, field, width), generate


@_intrinsic
def scatter(_typing: Any, records: Any, first: Any, field: Any, lanes: Any) -> Any:
    """The reverse of `gather`."""
    offset = records.dtype.offset(field.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, number = (
            _address(context, builder, signature, values, 1),
            ir.DoubleType().as_pointer(),
        )
        for lane in range(lanes.width):
            place = cgutils.pointer_add(
                builder, address, offset + lane * records.dtype.size, number
            )
            builder.store(builder.extract_element(values[3], _INT(lane)), place)
        return context.get_dummy_value()

    return types.none(records, first, field, lanes), generate


def _runs(context: Any, builder: Any, signature: Any, values: Any, width: int) -> list[Any]:
    """In each of `width` records, the address of some neighbouring fields as one vector."""
    kind, names = signature.args[0].dtype, signature.args[2].literal_value.split()
    offsets = list(map(kind.offset, names))
    assert offsets == list(range(offsets[0], offsets[0] + 8 * len(names), 8)), "not neighbours"
    run, address = (
        ir.VectorType(ir.DoubleType(), len(names)),
        _address(context, builder, signature, values, 1),
    )
    places = (offsets[0] + lane * kind.size for lane in range(width))
    return [cgutils.pointer_add(builder, address, place, run.as_pointer()) for place in places]


@_intrinsic
def gather_pair(_typing: Any, records: Any, first: Any, fields: Any, width: Any) -> Any:
    """Like `gather` for two neighbouring fields, such as "x y", in half the steps."""
    count = width.literal_value
    kind = types.UniTuple(_LanesType(count), 2)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = [
            builder.load(run, align=8) for run in _runs(context, builder, signature, values, count)
        ]
        rows = rows[::2] + rows[1::2]
        while len(rows) > 2:
            whole = list(range(2 * rows[0].type.count))
            rows = [
                _shuffled(builder, a, b, whole) for a, b in zip(rows[::2], rows[1::2], strict=True)
            ]
        order = [lane - lane % 2 + count * (lane % 2) for lane in range(count)]
        return context.make_tuple(
            builder,
            kind,
            [
                _shuffled(builder, rows[0], rows[1], [each + field for each in order])
                for field in (0, 1)
            ],
        )

    return kind(records, first, fields, width), generate


@_intrinsic
def scatter_pair(_typing: Any, records: Any, first: Any, fields: Any, a: Any, b: Any) -> Any:
    """The reverse of `gather_pair`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for lane, run in enumerate(_runs(context, builder, signature, values, a.width)):
            builder.store(
                _shuffled(builder, values[3], values[4], [lane, lane + a.width]), run, align=8
            )
        return context.get_dummy_value()

    return types.none(records, first, fields, a, b), generate


@_intrinsic
def added_in_order(_typing: Any, start: Any, lanes: Any) -> Any:
    """A float plus one lane after another, which rounds just as a plain loop would."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        numbers = (builder.extract_element(values[1], _INT(lane)) for lane in range(lanes.width))
        return functools.reduce(builder.fadd, numbers, values[0])

    return types.float64(types.float64, lanes), generate


@_intrinsic
def indices(_typing: Any, width: Any) -> Any:
    """The numbers 0, 1, ... in `width` lanes."""
    kind = _LanesType(width.literal_value)
    return kind(width), lambda *_: ir.Constant(kind.vector, list(map(float, range(kind.width))))


@_intrinsic
def pick(_typing: Any, lanes: Any, index: Any) -> Any:
    """The number in one lane."""
    return types.float64(lanes, index), lambda _, builder, __, args: builder.extract_element(*args)


def _shuffled(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(
        first, second, ir.Constant(ir.VectorType(_INT, len(order)), order)
    )


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return _choose("<")(builder, a, b, a, b)


def _reduction(combine: Callable[..., Any]) -> Any:
    """Of all lanes, where none is NaN and the width is a power of two."""

    def reduce(_typing: Any, lanes: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            (vector,), reach = values, lanes.width // 2
            while reach:
                other = _shuffled(
                    builder, vector, vector, [lane ^ reach for lane in range(lanes.width)]
                )
                vector, reach = combine(builder, vector, other), reach // 2
            return builder.extract_element(vector, _INT(0))

        return types.float64(lanes), generate

    return _intrinsic(reduce)


least = _reduction(_lesser)
total = _reduction(ir.IRBuilder.fadd)


@_intrinsic
def least_after(_typing: Any, lanes: Any, beyond: Any) -> Any:
    """For each lane, the least number in the later lanes and the float `beyond`."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        rest = _fill(builder, lanes.vector, [values[1]])

        def shifted(vector: Any, reach: int) -> Any:
            return _shuffled(builder, vector, rest, [lane + reach for lane in range(lanes.width)])

        vector, reach = shifted(values[0], 1), 1
        while reach < lanes.width:
            vector, reach = _lesser(builder, vector, shifted(vector, reach)), 2 * reach
        return vector

    return lanes(lanes, beyond), generate


@_intrinsic
def first_at_most(_typing: Any, lanes: Any, limit: Any) -> Any:
    """The first lane whose number is at most the float `limit`. There must be one."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        hits = builder.fcmp_ordered("<=", values[0], _fill(builder, lanes.vector, [values[1]]))
        bits = builder.zext(builder.bitcast(hits, ir.IntType(lanes.width)), ir.IntType(64))
        return builder.cttz(bits, cgutils.true_bit)

    return types.int64(lanes, limit), generate


@_intrinsic
def unknown(_typing: Any, lanes: Any) -> Any:
    """The lanes that hold NaN, as bits."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        hits = builder.fcmp_unordered("uno", values[0], values[0])
        return builder.zext(builder.bitcast(hits, ir.IntType(lanes.width)), ir.IntType(64))

    return types.int64(lanes), generate
