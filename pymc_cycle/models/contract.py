"""The contract between a model and the rest of the package. docs/code-map.md walks through it."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
import xarray as xr

from pymc_cycle.compiled.kernel import Kernel
from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.models.families import Family, from_plain, to_plain
from pymc_cycle.models.findings import Finding
from pymc_cycle.models.parameters import Parameter, elements
from pymc_cycle.models.paths import Process
from pymc_cycle.models.subject import Subject

# Draws by variable name, with the draws on the leading axes.
Values = dict[str, np.ndarray]
KINDS: dict[str, type["Specification"]] = {}
# Attributes of a fit's statistics: the log Bayes factor against `without_cycles`, and its error.
CYCLE_EVIDENCE, CYCLE_EVIDENCE_ERROR = "log_bayes_factor", "log_bayes_factor_error"


@dataclass(frozen=True, eq=False, kw_only=True)
class Specification(Subject, ABC):
    """A series with the model chosen for it. A subclass adds its options as plain fields."""

    kind: ClassVar[str]  # its name in a saved fit
    table: ClassVar[tuple[Parameter, ...]]
    priors_type: ClassVar[Any] = None  # the record in which users set priors, if any
    credit: ClassVar[str] = ""
    # Whether the posterior has so many parameters, and so few modes, that a ladder is wasted on it.
    smooth: ClassVar[bool] = False
    anchors: ClassVar[tuple[str, ...]] = ()  # priors of no parameter that follow the data too

    cycles: int = 0
    priors: Any = None
    # After an update: the priors that were defaults, though of the earlier data.
    kept_defaults: Sequence[str] | None = None

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            KINDS[cls.kind] = cls

    # 1. The parameters.

    def dims(self) -> dict[str, list]:
        """The labels along each dimension of the parameters."""
        return {"cycle": list(range(1, self.cycles + 1)), "regressor": list(self.regressors)}

    def coords(self) -> dict[str, list]:
        """All dimensions in use. Dates are text, as periods do not save to netCDF."""
        index = self.data.index
        coords = {"time": list(index.astype(str) if self.data.dated else index), **self.dims()}
        return {dim: labels for dim, labels in coords.items() if labels}

    def size(self, parameter: Parameter) -> int:
        if not parameter.when(self):
            return 0
        return len(self.dims()[parameter.dim]) if parameter.dim else 1

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(parameter for parameter in self.table if self.size(parameter))

    @property
    def free(self) -> list[Parameter]:
        return [parameter for parameter in self.parameters if not parameter.formula]

    def priors_of(self, parameter: Parameter) -> tuple[Family, ...]:
        """One prior for each element of a free parameter."""
        key, size = parameter.prior_key, self.size(parameter)
        prior = getattr(self.priors, key) if self.priors and parameter.families else None
        if prior is None and size and parameter.default:
            prior = parameter.default(self)
        priors: tuple = prior if isinstance(prior, tuple) else (prior,) * size
        if len(priors) != size:
            fixed = f" They are for {parameter.label}." if parameter.key else ""
            raise InputError(
                f"{len(priors)} priors were given for {key}, but this model needs {size}. "
                f"Give one for each element, or a single prior for all.{fixed}"
            )
        return priors

    def with_default_priors(self) -> Self:
        """The same, with a prior on record for each element in use and for no other."""
        filled: dict[str, Any] = {}
        for parameter in (parameter for parameter in self.table if parameter.families):
            priors, key = self.priors_of(parameter), parameter.prior_key
            if parameter.dim and (parameter.when(self) or elements(self.priors, key)):
                filled[key] = priors
            else:
                filled[key] = priors[0] if priors else None
        return replace(self, priors=replace(self.priors, **filled))

    def derive(self, free: Mapping[str, Any], library: Any) -> dict[str, Any]:
        """The parameters that have a formula, in numpy or in pytensor.tensor."""
        return {p.name: p.formula(dict(free), self, library) for p in self.parameters if p.formula}

    def dataset(self, free: Values) -> xr.Dataset:
        """(chain, draw) values of the free parameters, joined by the derived ones."""
        values = free | self.derive(free, np)
        chains, draws = next(iter(free.values())).shape[:2]
        coords = {"chain": list(range(chains)), "draw": list(range(draws))} | self.coords()
        del coords["time"]
        variables = {
            p.name: (("chain", "draw", *filter(None, [p.dim])), values[p.name])
            for p in self.parameters
        }
        return xr.Dataset(variables, coords)

    def identify(self, draws: xr.Dataset) -> xr.Dataset:
        """Report one of the parameter values that give the same likelihood."""
        return draws

    # 2. The compiled log-likelihood.

    @abstractmethod
    def kernel(self) -> Kernel:
        """The log-likelihood of the free parameters that are not integrated out."""

    def complete(self, sampled: Values, rng: np.random.Generator) -> Values:
        """Add a draw of what the kernel integrates out to each (draw, ..) of the rest."""
        return sampled

    def likely_starts(self, sampled: Values) -> Values:
        """Draws from the prior, moved to where a local sampler would better start."""
        return sampled

    def evidence_correction(self, prior: Values, rng: np.random.Generator) -> tuple[float, float]:
        """What makes the kernel's log evidence a density of the data as given, and its error.

        ``prior`` holds draws of the kernel's parameters, before any limit of the kernel's.
        """
        return 0.0, 0.0

    def without_cycles(self) -> Self | None:
        """The model that each fit is weighed against, if its findings need that."""
        return None

    # 3. The PyMC distribution.

    @abstractmethod
    def observe(self, variables: dict[str, Any]) -> Any:
        """Add to the model in context, and return, the observed "y" on the dimension "time"."""

    # 4. Named paths and futures.

    @abstractmethod
    def process(self, draws: Values, rng: np.random.Generator) -> Process:
        """The model at (draw, ..) values of the parameters. Any states are drawn with ``rng``."""

    @property
    def path_size(self) -> int:
        """What one draw's paths cost, counted in dates. Dear ones are made of fewer draws."""
        return self.data.n

    @property
    def titles(self) -> dict[str, str]:
        """Names for the parts and states of the paths, in the order in which to show them."""
        return {}

    @property
    def periods(self) -> list[tuple[float, float]]:
        """Each cycle's band of periods in the data's unit, shortest cycle first."""
        return []

    # 5. Findings and words of its own.

    def cautions(self) -> Iterable[Finding]:
        """Doubts that the series and the options raise, before any sampling."""
        return ()

    def remedy(self, code: str) -> str:
        """What to try in this model after one of the general findings; a `Phrase`, or nothing."""
        return ""

    def advised(self, findings: Iterable[Finding]) -> Iterable[Finding]:
        """The findings that apply, with advice that this model's user can follow."""
        return findings

    def describe(self) -> str:
        """The choice among models, such as "1 cycle with a level"."""
        return count_cycles(self.cycles)

    def explain(self) -> str:
        """The parts and the settings, in a few sentences for a report."""
        return ""

    # 6. To and from plain data.

    @property
    def options(self) -> dict[str, Any]:
        """All but the data and the priors."""
        names = (field.name for field in fields(self))
        return {n: getattr(self, n) for n in names if n not in ("data", "regressors", "priors")}

    def to_plain(self) -> dict[str, Any]:
        priors = self.priors and {key: to_plain(x) for key, x in vars(self.priors).items()}
        return {"model": self.kind, **self.options, "priors": priors}

    @classmethod
    def from_plain(cls, plain: dict[str, Any], data: Observations, regressors: Any) -> Self:
        options = {name: plain[name] for name in plain if name not in ("model", "priors")}
        if stored := plain["priors"]:
            options["priors"] = cls.priors_type(**{key: from_plain(stored[key]) for key in stored})
        return cls(data=data, regressors=regressors, **options)

    def fingerprint(self) -> str:
        """A digest of everything that decides the posterior."""
        sample = str(self.data.index.dtype), str(self.data.index[0]), self.data.values.tolist()
        parts = sample, self.regressors.to_dict("list"), self.to_plain()
        return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()

    # 7. The same model on other data, and any series beside the headline.

    @property
    def observed(self) -> dict[str, pd.Series]:
        """Each series that the model learns from, the headline first, with NaN where it may not."""
        return {self.data.name: pd.Series(self.data.values, self.data.index)}

    def with_observed(self, series: Mapping[str, pd.Series]) -> Self:
        """The same priors and choices with other `observed` values, on the headline's dates."""
        values = series[self.data.name].rename(self.data.series.name)
        values = values.mask(self.data.excluded & values.isna(), self.data.series)
        excluded = self.data.excluded & series[self.data.name].isna().to_numpy()
        return replace(self, data=Observations(values, excluded))

    def with_indicators(self, indicators: Any) -> Self:
        """The same priors and choices, with the indicators as a user gives them to an update."""
        if indicators is not None:
            raise InputError(
                "This fit has no indicators, and an update keeps its model. Make a new one with "
                "pc.TrendCycleModel(y, indicators=...)."
            )
        return self

    @property
    def begun(self) -> int:
        """The number of periods after the headline's last that some indicator has reached."""
        return 0

    def by_month(self) -> "Specification":
        """One with the same parameters, whose dates and paths are monthly."""
        if self.data.per_year != 12:
            raise InputError("No series in this model is monthly. Leave out monthly=True.")
        return self

    def indicator_settings(self) -> pd.DataFrame:
        """A row for each indicator."""
        return pd.DataFrame()

    def check_data(self) -> None:
        """Refuse a series that cannot determine the parameters."""
        observed, count = ~np.isnan(self.data.values), sum(map(self.size, self.free))
        if observed.sum() <= count:
            raise InputError(
                f"The series is too short: {observed.sum()} values for {count} parameters. "
                "Use a longer series or fewer cycles."
            )
        known = self.regressors[observed]
        for name in known.columns[known.nunique() == 1]:
            raise InputError(
                f"The regressor {name!r} is constant on the observed dates, and the model already "
                "has an intercept. Drop it."
            )


def count_cycles(cycles: int) -> str:
    return {0: "no cycle", 1: "1 cycle"}.get(cycles, f"{cycles} cycles")
