"""A log-likelihood over lanes, called through a pointer so that its callers compile only once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from pymc_cycle.compiled.lanes import WIDTH, lane_table

# The rows of its table in which every kernel answers. The rest, from FREE_ROW on, are its own.
LOG_LIKELIHOOD, LOG_PRIOR, FREE_ROW = 0, 1, 2
_ARGUMENTS = types.float64[::1], types.float64[:, ::1], types.float64[:, ::1]


class Linked(NamedTuple):
    """A kernel as compiled code takes it. The address holds in this process only."""

    address: int
    settings: np.ndarray
    data: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class Kernel:
    """A compiled ``function(settings, data, table)``, with what it is called on.

    The table has ``rows`` rows, at first all zero, and a column for each walker. Before each
    call the parameters are written to it, each from the row that ``inputs`` gives for its name.
    The function fills `LOG_LIKELIHOOD`. It may fill `LOG_PRIOR` with a term that is not tempered,
    such as -inf beyond a limit. A result that is not finite rules the walker out.

    ``narrow_modes`` says that the likelihood may have modes that narrow as the series grows, so
    that a sampler must search for longer. ``head`` then helps it: from a share of the dates, it
    gives the kernel of only those first dates, on the same table.
    """

    function: Any
    settings: np.ndarray
    data: np.ndarray  # (date, column)
    rows: int
    inputs: Mapping[str, int]
    narrow_modes: bool = True
    head: "Callable[[float], Kernel] | None" = None

    def link(self) -> Linked:
        self.function.compile(_ARGUMENTS)
        result = self.function.overloads[_ARGUMENTS]
        return Linked(
            address=result.library.get_pointer_to_function(result.fndesc.llvm_func_name),
            settings=np.array(self.settings, dtype=float),
            data=np.array(self.data, dtype=float, order="C"),
        )

    def evaluate(
        self, values: Mapping[str, np.ndarray], rows: list[int], series: np.ndarray | None = None
    ) -> np.ndarray:
        """Rows of the table, as (row, draw), for any number of draws of the named parameters.

        With (draw, date) ``series``, each draw has its own first column of the data.
        """
        linked, table = self.link(), lane_table(self.rows)
        columns = {name: x.reshape(len(x), -1).T for name, x in values.items() if x.size}
        where = np.concatenate([self.inputs[n] + np.arange(len(x)) for n, x in columns.items()])
        walkers = np.vstack(list(columns.values()))
        result = np.empty((len(rows), walkers.shape[1]))
        step = WIDTH if series is None else 1
        for start in range(0, walkers.shape[1], step):
            block = walkers[:, start : start + step]
            table[where, : block.shape[1]] = block
            if series is not None:
                linked.data[:, 0] = series[start]
            self.function(linked.settings, linked.data, table)
            result[:, start : start + step] = table[rows, : block.shape[1]]
        return result


@intrinsic
def call(_: Any, address: Any, settings: Any, data: Any, table: Any) -> Any:
    """Run the kernel at ``address``, from compiled code."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        convention = context.call_conv
        kind = convention.get_function_type(types.none, _ARGUMENTS)
        function = builder.inttoptr(args[0], kind.as_pointer())
        status, _ = convention.call_function(builder, function, types.none, _ARGUMENTS, args[1:])
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.none(types.intp, *_ARGUMENTS), codegen
