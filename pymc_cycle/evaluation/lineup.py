"""The models of a backtest: their options, checked, and each one's specification on some data."""

import importlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.evaluation.baselines import BASELINES
from pymc_cycle.evaluation.nowcasters import NOWCASTERS
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.joint import specification as joint
from pymc_cycle.models.joint.indicator import Indicator, by_name, dated, naming
from pymc_cycle.models.meaning import breaks_until
from pymc_cycle.models.trend_cycle.choices import choose

DEFAULT_MODELS = {"level": {"cycles": 2, "level": True}}
WITH_INDICATORS: dict[str, dict] = {"indicators": {}, "alone": {"indicators": None}}
_KINDS = PAPER, TREND_CYCLE = ("paper", "trend-cycle")
_REFUSED = {
    **dict.fromkeys(
        ("regressors", "amplitude_regressors", "phase_regressors"),
        "their values after an origin were not known at the time. Leave them out",
    ),
    "exclude": "all models must see the same dates. Pass exclude= to backtest itself",
}


@dataclass(frozen=True)
class Entry:
    """One model. Its ``indicators`` are whole, and ``options`` are its other arguments."""

    kind: str
    options: Mapping[str, Any]
    indicators: Mapping[str, Indicator]

    def specify(self, data: Observations, indicators: Mapping[str, Indicator]) -> Specification:
        """Every choice, scale and default prior comes from the arguments alone."""
        options = dict(self.options)
        if "breaks" in options:
            options["breaks"] = breaks_until(options["breaks"], data)
        options = choose(data, options).options
        if indicators:
            return joint.specify(data, indicators, **options)
        return _specifier(self.kind)(data, **options)


def lineup(models: Any, indicators: Any) -> dict[str, Entry]:
    shared = _dated(indicators)
    if models is None:
        models = WITH_INDICATORS if shared else DEFAULT_MODELS
    if not isinstance(models, Mapping) or not all(
        isinstance(label, str) and isinstance(options, Mapping) for label, options in models.items()
    ):
        raise InputError(
            f"models must map labels to arguments of a model, like {DEFAULT_MODELS}; "
            f"got {models!r}."
        )
    entries = {label: _entry(label, options, shared) for label, options in models.items()}
    used = any(entry.indicators for entry in entries.values())
    if shared and not used:
        raise InputError(
            'No model takes the indicators. Add one with "model": "trend-cycle", or leave them out.'
        )
    for label in set(entries) & {*BASELINES, *(NOWCASTERS if used else ())}:
        raise InputError(f"{label!r} is the label of a baseline. Give your model another.")
    return entries


def _entry(label: str, given: Mapping[str, Any], shared: Mapping[str, Indicator]) -> Entry:
    options = dict(given)
    kind = options.pop("model", TREND_CYCLE if shared or "indicators" in options else PAPER)
    allowed = ["model", *list(inspect.signature(_specifier(kind)).parameters)[1:]]
    allowed += ["indicators"] * (kind == TREND_CYCLE)
    for name, value in options.items():
        if name in _REFUSED and (value is not None or name == "exclude"):
            raise InputError(f"The model {label!r} cannot have {name}: {_REFUSED[name]}.")
        if name not in allowed:
            known = ", ".join(option for option in allowed if option not in _REFUSED)
            raise InputError(f"The model {label!r} has no option {name!r}. Use {known}.")
    own = _dated(options.pop("indicators")) if "indicators" in options else shared
    return Entry(kind, options, own if kind == TREND_CYCLE else {})


def _dated(indicators: Any) -> dict[str, Indicator]:
    found = {} if indicators is None else by_name(indicators)
    for name, x in found.items():
        with naming(name):
            found[name] = replace(x, series=dated(name, x.series))
    return found


def _specifier(kind: str) -> Callable[..., Specification]:
    if kind not in _KINDS:
        raise InputError(f'A backtest\'s "model" must be one of {_KINDS}, got {kind!r}.')
    folder = kind.replace("-", "_")
    return importlib.import_module(f"pymc_cycle.models.{folder}.specification").specify
