"""The models that `select` compares when it is given a series."""

import warnings
from typing import Any

from pymc_cycle.advice import Phrase, message_of
from pymc_cycle.data.series import prepare
from pymc_cycle.errors import CycleWarning, InputError
from pymc_cycle.models.contract import Specification, count_cycles
from pymc_cycle.models.paper.specification import specify

_OPTIONS = ("trend", "ar_order", "regressors", "exclude", "priors", "invert", "in_logs", "breaks")


def candidates(
    y: Any, max_cycles: int, level: bool | None, options: dict[str, Any]
) -> list[Specification]:
    if unknown := sorted(set(options) - set(_OPTIONS)):
        raise InputError(f"select has no option {unknown}. It passes on only {_OPTIONS}.")
    if getattr(options.get("priors"), "lam", None) is not None:
        raise InputError("A prior for lam fixes the number of cycles. Leave it out of select.")
    data = prepare(y, options.pop("exclude", None))
    specs: list[Specification] = []
    for cycles in range(max_cycles + 1):
        for with_level in (False, True) if level is None else (level,):
            try:
                specs.append(specify(data, cycles=cycles, level=with_level, **options))
            except InputError as error:
                if not specs:
                    raise
                name = f"{count_cycles(cycles)} {'with' if with_level else 'without'} a level"
                message = Phrase(f"Left out {name}. ", message_of(error))
                warnings.warn(CycleWarning(message), stacklevel=3)
    return specs
