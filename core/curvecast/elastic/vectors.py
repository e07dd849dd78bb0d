"""The inner loops of the dynamic programme, written as LLVM vector instructions.

Numba's own vectoriser cannot keep a window of the curve in registers across all the edges. These
instructions name no processor: LLVM lowers them to AVX-512, AVX2, SSE or NEON. Each lane does the
same sums in the same order, so the width of the vectors has no effect on a result.

Arrays are float32 and contiguous, and no bound is checked.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from curvecast.elastic.edges import EDGES, REACH, SLOTS

LANES = 16 if "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[2] else 8

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_FIRST_LANE = ir.VectorType(cgutils.int32_t, LANES)(None)


class _Code:
    """Emits operations on vectors. Offsets count floats."""

    def __init__(self, builder: Any) -> None:
        self.builder = builder

    def shift(self, pointer: Any, offset: Any) -> Any:
        index = cgutils.intp_t(offset) if isinstance(offset, int) else offset
        return self.builder.gep(pointer, [index])

    def load(self, pointer: Any, offset: Any) -> Any:
        return self.builder.load(self._vector_at(pointer, offset), align=4)

    def store(self, vector: Any, pointer: Any, offset: Any) -> None:
        self.builder.store(vector, self._vector_at(pointer, offset), align=4)

    def broadcast(self, pointer: Any, offset: Any) -> Any:
        value = self.builder.load(self.shift(pointer, offset))
        first = self.builder.insert_element(_VECTOR(ir.Undefined), value, cgutils.int32_t(0))
        return self.builder.shuffle_vector(first, first, _FIRST_LANE)

    def multiply_add(self, left: Any, right: Any, addend: Any) -> Any:
        kind, name = ir.FunctionType(_VECTOR, [_VECTOR] * 3), f"llvm.fmuladd.v{LANES}f32"
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return self.builder.call(function, [left, right, addend])

    def maximum(self, left: Any, right: Any) -> Any:
        return self.builder.select(self.builder.fcmp_ordered(">", left, right), left, right)

    def _vector_at(self, pointer: Any, offset: Any) -> Any:
        return self.builder.bitcast(self.shift(pointer, offset), _VECTOR.as_pointer())


def _inlined(emit: Callable[..., None]) -> Callable[..., None]:
    """Turn `emit(code, *arguments)` into a function of one tuple, for compiled code to call.

    An array among the arguments reaches `emit` as a pointer to its data.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(
                signature.args[0], cgutils.unpack_tuple(builder, values[0]), strict=True
            )
        ]
        emit(_Code(builder), *arguments)
        return context.get_dummy_value()

    function: Callable[..., None] = intrinsic(lambda _, given: (types.void(given), generate))
    return function


@_inlined
def contract(code: _Code, weights: Any, forms: Any, template: Any, row: Any) -> None:
    """Set the tap `weights` of the edges that end at `template[row]`."""
    taps = (REACH + 1) * SLOTS
    window = [code.broadcast(code.shift(template, row), -lag) for lag in range(REACH + 1)]
    with cgutils.for_range_slice(code.builder, *map(cgutils.intp_t, (0, taps, LANES))) as (tap, _):
        total = _VECTOR(None)
        for lag, value in enumerate(window):
            total = code.multiply_add(code.load(code.shift(forms, tap), lag * taps), value, total)
        code.store(total, weights, tap)


@_inlined
def relax(
    code: _Code,
    best: Any,
    cell: Any,
    stride: Any,
    weights: Any,
    curve: Any,
    column: Any,
    costs: Any,
) -> None:
    """Set LANES cells of `best`, from `cell` on, to the best total of the edges that end there."""
    rows = [code.shift(best, cell)]
    for _ in range(REACH):
        rows.append(code.shift(rows[-1], code.builder.neg(stride)))
    window = [code.load(code.shift(curve, column), -lag) for lag in range(REACH + 1)]
    top = None
    for edge, (run, rise) in enumerate(EDGES):
        gain = code.broadcast(costs, edge)
        for lag in range(rise + 1):
            gain = code.multiply_add(code.broadcast(weights, lag * SLOTS + edge), window[lag], gain)
        total = code.builder.fadd(gain, code.load(rows[run], -rise))
        top = total if top is None else code.maximum(top, total)
    code.store(top, rows[0], 0)


@_inlined
def edge_gains(code: _Code, gains: Any, weights: Any, curve: Any, column: Any, costs: Any) -> None:
    """Set `gains` to what each edge into one cell adds, by the same sums as `relax`."""
    window = [code.broadcast(code.shift(curve, column), -lag) for lag in range(REACH + 1)]
    for edge in range(0, SLOTS, LANES):
        gain = code.load(costs, edge)
        for lag, value in enumerate(window):
            gain = code.multiply_add(code.load(weights, lag * SLOTS + edge), value, gain)
        code.store(gain, gains, edge)
