"""One kernel from several: a graph for each walker in turn, and then kernels for all at once.

The graph takes a point, and gives the log prior, the rest of the log-likelihood, and the inputs
of the kernels. All are called through pointers, so this compiles once for all models.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from pymc_cycle.compiled import kernel
from pymc_cycle.compiled.jit import compiled
from pymc_cycle.compiled.kernel import FREE_ROW, LOG_LIKELIHOOD, LOG_PRIOR, Kernel
from pymc_cycle.compiled.lanes import WIDTH, load, store

POINT = "point"
_ARGUMENTS, _VECTOR = (types.float64[::1],), types.float64[:]
# The settings begin with these, and with the row for each of the graph's outputs.
_GRAPH, _SIZE, _OUTPUTS, _HEAD = range(4)
# Each kernel follows: these, its settings and its data.
_ADDRESS, _FIRST_ROW, _ROWS, _SETTINGS, _DATES, _COLUMNS, _PART_HEAD = range(7)


class Output(NamedTuple):
    """Some numbers from the graph, and the input of a kernel that they are for."""

    part: int
    name: str
    length: int


def join(graph: Any, size: int, parts: Sequence[Kernel], outputs: Sequence[Output]) -> Kernel:
    """The kernel of a point of ``size`` numbers. It holds in this process, while ``graph`` lives.

    ``graph`` is a numba function from a vector to a tuple of one vector. That holds the log
    prior, the log-likelihood of all but the ``parts``, and then the ``outputs``.
    """
    graph.get_call_template(_ARGUMENTS, {})  # this compiles it, also if it takes *args
    (result,) = graph.overloads.values()
    (returned,) = result.signature.return_type
    if returned.ndim != 1 or returned.dtype != types.float64:
        raise TypeError(f"The graph must give a vector of doubles, not {returned}.")
    first, firsts, packed = FREE_ROW + size, [], []
    for part in parts:
        firsts.append(first)
        address, settings, data = part.link()
        packed += [address, first, part.rows, len(settings), *data.shape, *settings, *data.flat]
        first += part.rows
    rows = [LOG_PRIOR, LOG_LIKELIHOOD]
    for output in outputs:
        start = firsts[output.part] + parts[output.part].inputs[output.name]
        rows += range(start, start + output.length)
    address = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)

    def head(share: float) -> Kernel:
        shorter = [part.head(share) if part.head else part for part in parts]
        return join(graph, size, shorter, outputs)

    return Kernel(
        function=log_density,
        settings=np.array([address, size, len(rows), *rows, *packed], dtype=float),
        data=np.zeros((sum(len(part.data) for part in parts) or 1, 1)),  # only its length counts
        rows=first,
        inputs={POINT: FREE_ROW},
        narrow_modes=not parts or any(part.narrow_modes for part in parts),
        head=head if any(part.head for part in parts) else None,
    )


@intrinsic
def _call_graph(_: Any, address: Any, point: Any) -> Any:
    """The graph's vector, or an empty one if it fails, as on a matrix that has no inverse."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        convention, returned = context.call_conv, types.UniTuple(_VECTOR, 1)
        kind = convention.get_function_type(returned, _ARGUMENTS)
        function = builder.inttoptr(args[0], kind.as_pointer())
        status, result = convention.call_function(builder, function, returned, _ARGUMENTS, args[1:])
        with builder.if_then(status.is_python_exc, likely=False):
            convention.return_status_propagate(builder, status)
        vector = builder.extract_value(result, 0)
        return builder.select(status.is_error, cgutils.get_null_value(vector.type), vector)

    return _VECTOR(types.intp, *_ARGUMENTS), codegen


@compiled
def log_density(settings: np.ndarray, data: np.ndarray, table: np.ndarray) -> None:
    point, outputs = np.empty(int(settings[_SIZE])), int(settings[_OUTPUTS])
    for w in range(WIDTH):
        for i in range(len(point)):
            point[i] = table[FREE_ROW + i, w]
        values = _call_graph(int(settings[_GRAPH]), point)
        if len(values) != outputs:
            table[LOG_PRIOR, w] = -math.inf
            continue
        for i in range(outputs):
            table[int(settings[_HEAD + i]), w] = values[i]

    at = _HEAD + outputs
    while at < len(settings):
        first, rows = int(settings[at + _FIRST_ROW]), int(settings[at + _ROWS])
        dates, columns = int(settings[at + _DATES]), int(settings[at + _COLUMNS])
        middle = at + _PART_HEAD + int(settings[at + _SETTINGS])
        end = middle + dates * columns
        kernel.call(
            int(settings[at + _ADDRESS]),
            settings[at + _PART_HEAD : middle],
            settings[middle:end].reshape(dates, columns),
            table[first : first + rows],
        )
        for row in (LOG_PRIOR, LOG_LIKELIHOOD):
            store(table, row, load(table, row) + load(table, first + row))
        at = end
