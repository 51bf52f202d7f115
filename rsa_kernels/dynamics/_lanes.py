"""A Numba number that holds one value for each of eight points. Importing it loads Numba.

A loop written for one point then runs on eight, in SIMD registers of any width. Every lane goes through the same
instructions, so a point's result does not depend on its lane or its neighbours. Work arrays end in an axis of lanes.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_PLACES = [ir.IntType(32)(lane) for lane in range(WIDTH)]


class _Lanes(types.Type):
    pass


_LANES = _Lanes("lanes")
register_model(_Lanes)(lambda manager, own: models.PrimitiveModel(manager, own, _VECTOR))


def _vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments, with each plain number in every lane."""

    def repeated(number: Any) -> Any:
        return reduce(lambda vector, at: builder.insert_element(vector, number, at), _PLACES, _VECTOR(ir.Undefined))

    return [
        value if kind == _LANES else repeated(context.cast(builder, value, kind, types.float64))
        for kind, value in zip(signature.args, arguments)
    ]


def _emitting(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, given: emit(builder, *_vectors(context, builder, signature, given))


def _define(operation: Callable[..., Any], instruction: str) -> None:
    type_callable(operation)(lambda _: lambda left, right: _LANES if _LANES in (left, right) else None)
    emit = _emitting(lambda builder, left, right: getattr(builder, instruction)(left, right, flags=["contract"]))
    for pair in (_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes):
        lower_builtin(operation, *pair)(emit)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)


def _calling(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), [value])

    return _emitting(emit)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, index = signature.args[:2]
    places = zip(cgutils.unpack_tuple(builder, arguments[1]), index) if kind.ndim > 2 else [(arguments[1], index)]
    indices = [context.cast(builder, value, own, types.intp) for value, own in places]
    array = context.make_array(kind)(context, builder, arguments[0])
    first = cgutils.get_item_pointer(context, builder, kind, array, [*indices, context.get_constant(types.intp, 0)])
    return builder.bitcast(first, _VECTOR.as_pointer())


@intrinsic
def at(_: Any, array: Any, index: Any) -> Any:
    """array[index], unchecked."""
    return _LANES(array, index), lambda *given: given[1].load(_address(*given), align=8)


@intrinsic
def put(_: Any, array: Any, index: Any, value: Any) -> Any:
    """array[index] = value, unchecked."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(array, index, _LANES), emit


@intrinsic
def each(_: Any, number: Any) -> Any:
    return _LANES(number), _emitting(lambda _, vector: vector)


@intrinsic
def sqrt(_: Any, value: Any) -> Any:
    return _LANES(value), _calling("sqrt")


@intrinsic
def magnitude(_: Any, value: Any) -> Any:
    return _LANES(value), _calling("fabs")


@intrinsic
def if_above(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where left > right, and `otherwise` in the rest, those with NaN among them."""
    emit = _emitting(lambda builder, a, b, *choices: builder.select(builder.fcmp_ordered(">", a, b), *choices))
    return _LANES(left, right, then, otherwise), emit


@intrinsic
def any_above(_: Any, left: Any, right: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(left, right), _emitting(emit)
