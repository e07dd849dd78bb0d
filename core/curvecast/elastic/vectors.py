"""The inner loops of the alignment kernel, written as LLVM vector instructions.

Numba's own vectoriser cannot keep a window of the curve in registers across all the edges. These
instructions name no processor: LLVM lowers them to AVX-512, AVX2, SSE or NEON. Each lane does the
same sums in the same order, so the width of the vectors has no effect on a result.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from curvecast.elastic.edges import EDGES, REACH, TAPS

_FEATURES = cpu_target.target_context.codegen().magic_tuple()[2].split(",")
LANES = 16 if "+avx512f" in _FEATURES else 8

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_TAP_AT = {tap: place for place, tap in enumerate(TAPS)}


class _Code:
    """Emits operations on vectors of float32."""

    def __init__(self, builder: Any) -> None:
        self.builder = builder

    def shift(self, pointer: Any, offset: Any) -> Any:
        return self.builder.gep(
            pointer, [cgutils.intp_t(offset) if isinstance(offset, int) else offset]
        )

    def load(self, pointer: Any, offset: int) -> Any:
        return self.builder.load(self._as_vector(pointer, offset), align=4)

    def store(self, vector: Any, pointer: Any, offset: int) -> None:
        self.builder.store(vector, self._as_vector(pointer, offset), align=4)

    def broadcast(self, pointer: Any, offset: int) -> Any:
        value = self.builder.load(self.shift(pointer, offset))
        first = self.builder.insert_element(_VECTOR(ir.Undefined), value, cgutils.int32_t(0))
        return self.builder.shuffle_vector(
            first, first, ir.VectorType(cgutils.int32_t, LANES)(None)
        )

    def multiply_add(self, left: Any, right: Any, addend: Any) -> Any:
        function = cgutils.get_or_insert_function(
            self.builder.module,
            ir.FunctionType(_VECTOR, [_VECTOR] * 3),
            f"llvm.fmuladd.v{LANES}f32",
        )
        return self.builder.call(function, [left, right, addend])

    def maximum(self, left: Any, right: Any) -> Any:
        return self.builder.select(self.builder.fcmp_ordered(">", left, right), left, right)

    def _as_vector(self, pointer: Any, offset: int) -> Any:
        return self.builder.bitcast(self.shift(pointer, offset), _VECTOR.as_pointer())


def _generator(emit: Callable[..., None]) -> Callable[..., Any]:
    """Adapt `emit(code, *arguments)` to numba. An array reaches it as a pointer to its data."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        emit(_Code(builder), *arguments)
        return context.get_dummy_value()

    return generate


def _emit_relax(
    code: _Code,
    best: Any,
    cell: Any,
    stride: Any,
    curve: Any,
    column: Any,
    weights: Any,
    costs: Any,
) -> None:
    rows = [code.shift(best, cell)]
    for _ in range(REACH):
        rows.append(code.shift(rows[-1], code.builder.neg(stride)))
    window = [code.load(code.shift(curve, column), -lag) for lag in range(REACH + 1)]
    # Several running maxima, so that no edge waits for the one before it.
    maxima: list[Any] = []
    for edge, (run, rise) in enumerate(EDGES):
        gain = code.broadcast(costs, edge)
        for lag in range(rise + 1):
            gain = code.multiply_add(code.broadcast(weights, _TAP_AT[lag, edge]), window[lag], gain)
        total = code.builder.fadd(gain, code.load(rows[run], -rise))
        maxima.append(total if len(maxima) < 2 else code.maximum(maxima.pop(0), total))
    code.store(reduce(code.maximum, maxima), rows[0], 0)


@intrinsic  # type: ignore[untyped-decorator]
def relax(
    _: Any, best: Any, cell: Any, stride: Any, curve: Any, column: Any, weights: Any, costs: Any
) -> Any:
    """Set LANES cells of `best`, from `cell` on, to the best total over the edges that end there."""
    return types.void(best, cell, stride, curve, column, weights, costs), _generator(_emit_relax)
