"""The models that `select` compares when it is given a series."""

import warnings
from itertools import product
from typing import Any

from pymc_cycle.advice import Phrase, message_of
from pymc_cycle.checks import yes_or_no
from pymc_cycle.data.series import prepare
from pymc_cycle.errors import CycleWarning, InputError
from pymc_cycle.models.contract import Specification, count_cycles
from pymc_cycle.models.meaning import described
from pymc_cycle.models.paper.drivers import ROLES, with_drivers
from pymc_cycle.models.paper.specification import specify

_OPTIONS = (
    *("trend", "ar_order", "regressors", "exclude", "priors", "invert", "in_logs", "breaks"),
    *("per_cycle", *ROLES),
)


def candidates(
    y: Any, max_cycles: int, level: bool | None, options: dict[str, Any]
) -> list[Specification]:
    if unknown := sorted(set(options) - set(_OPTIONS)):
        raise InputError(f"select has no option {unknown}. It passes on only {_OPTIONS}.")
    if getattr(options.get("priors"), "lam", None) is not None:
        raise InputError("A prior for lam fixes the number of cycles. Leave it out of select.")
    data = prepare(y, options.pop("exclude", None))
    asked = options.pop("per_cycle", False)
    kinds = (False, True) if asked is None else (yes_or_no("per_cycle", asked),)
    drivers = {role: options.pop(role, None) for role in ROLES}
    # Faulty regressors must not pass for a reason to leave out every model with a cycle.
    with_drivers(
        described(data, options.get("regressors"), None, None, None)["regressors"],
        data,
        1,
        *drivers.values(),
    )
    specs: list[Specification] = []
    for cycles, with_level in product(
        range(max_cycles + 1), (False, True) if level is None else (level,)
    ):
        given = options | (drivers if cycles else {})
        for own in kinds if cycles > 1 else (False,):
            try:
                specs.append(specify(data, cycles=cycles, level=with_level, per_cycle=own, **given))
            except InputError as error:
                if not specs:
                    raise
                name = f"{count_cycles(cycles)} {'with' if with_level else 'without'} a level"
                message = Phrase(f"Left out {name}. ", message_of(error))
                warnings.warn(CycleWarning(message), stacklevel=3)
    return specs
