"""Everything that defines the paper's model of a series, checked before anything is compiled."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from pymc_cycle.checks import whole_number, yes_or_no
from pymc_cycle.compiled.kernel import Kernel
from pymc_cycle.data.periodogram import periodogram_peaks
from pymc_cycle.data.screening import shock_message, trending_message
from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.models.bands import with_bands
from pymc_cycle.models.contract import Specification, Values, count_cycles
from pymc_cycle.models.families import ScaledBeta
from pymc_cycle.models.findings import Finding
from pymc_cycle.models.meaning import described
from pymc_cycle.models.paper import findings, gain, symmetry
from pymc_cycle.models.paper.drivers import ROLES, with_drivers
from pymc_cycle.models.paper.kernel import SQUARES, make_kernel
from pymc_cycle.models.paper.parameters import TABLE, per_cycle_table
from pymc_cycle.models.paper.paths import PaperProcess
from pymc_cycle.models.paper.priors import Priors
from pymc_cycle.models.parameters import Parameter, elements
from pymc_cycle.models.paths import TREND


@dataclass(frozen=True, eq=False, kw_only=True)
class PaperSpecification(Specification):
    kind = "paper"
    priors_type = Priors
    anchors = ("scale",)
    credit = "the stochastic cycle model of Lenart, Kwiatkowski and Wróblewska (arXiv:2406.02321)"

    ar_order: int
    trend: int
    level: bool
    initial_level: bool = False  # fits in format 1 started the level at zero
    per_cycle: bool = False
    # Names among the regressors; see drivers.py. An update keeps the centres, like the priors.
    amplitude_regressors: Sequence[str] = ()
    phase_regressors: Sequence[str] = ()
    not_in_mean: Sequence[str] = ()
    centres: Mapping[str, float] = field(default_factory=dict)

    @property
    def table(self) -> tuple[Parameter, ...]:  # type: ignore[override]
        return per_cycle_table(self.ar_order == 1) if self.per_cycle else TABLE

    @property
    def pairs(self) -> int:
        """How many amplitudes there are, and how many phases."""
        return self.cycles if self.per_cycle else 1

    @property
    def mean_regressors(self) -> pd.DataFrame:
        return self.regressors.drop(columns=list(self.not_in_mean))

    def drivers(self, future: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The centred regressors of the amplitude and the phase, in the sample and any future."""
        values, names = self.regressors.to_numpy(float), list(self.regressors)
        values = values if future is None else np.vstack([values, future])
        amplitude, phase = (
            values[:, [names.index(name) for name in role]] - [self.centres[name] for name in role]
            for role in (self.amplitude_regressors, self.phase_regressors)
        )
        return amplitude, phase

    @property
    def circular(self) -> bool:
        """Whether the phases are uniform on their circles."""
        return self.priors.p is None

    @property
    def scale(self) -> float:
        return float(self.priors.scale)

    @property
    def filter_settings(self) -> dict[str, Any]:
        shape = {"cycles": self.cycles, "ar_order": self.ar_order, "level": self.level}
        shape |= {"per_cycle": self.per_cycle}
        return shape | {"scale": self.scale, "gain_limit": self.priors.gain_limit}

    def design(self, future: np.ndarray | None = None) -> np.ndarray:
        """The powers of t/n and then the regressors: of the sample, or of the dates after it."""
        n = self.data.n
        first, regressors = (
            (1, self.regressors.to_numpy(float)) if future is None else (n + 1, future)
        )
        regressors = regressors[:, ~self.regressors.columns.isin(self.not_in_mean)]
        time = np.arange(first, first + len(regressors)) / n
        return np.hstack([np.vander(time, self.trend + 1, increasing=True), regressors])

    def dims(self) -> dict[str, list]:
        def each(labels: Sequence[Any]) -> list:
            """With states for each cycle, "2, rate" is the second cycle's."""
            cycles = range(1, self.cycles + 1)
            return [f"{j}, {x}" for j in cycles for x in labels] if self.per_cycle else list(labels)

        lags = range(1, self.ar_order + 1) if self.cycles else ()
        return super().dims() | {
            "regressor": list(self.mean_regressors),
            "later_cycle": list(range(2, self.cycles + 1)),
            "lag": [] if self.per_cycle else list(lags),
            "cycle_lag": each(lags) if self.per_cycle and self.ar_order > 1 else [],
            "amplitude_regressor": each(self.amplitude_regressors),
            "phase_regressor": each(self.phase_regressors),
            "power": list(range(self.trend + 1)),
        }

    def with_default_priors(self) -> Self:
        scale = self.priors.scale or float(np.nanstd(self.data.values, ddof=1))
        scaled = replace(self, priors=replace(self.priors, scale=scale))
        return Specification.with_default_priors(scaled)

    def identify(self, draws: xr.Dataset) -> xr.Dataset:
        return symmetry.identify(draws) if self.cycles and self.circular else draws

    def kernel(self) -> Kernel:
        free = {"omega": self.priors.omega, "angles": self.circular, "trend": self.trend}
        return make_kernel(
            self.data.values, self.design(), drivers=self.drivers(), **self.filter_settings, **free
        )

    def complete(self, sampled: Values, rng: np.random.Generator) -> Values:
        (squares,), prior = self.kernel().evaluate(sampled, [SQUARES]), self.priors.omega
        shape = prior.shape + np.isfinite(self.data.values).sum() / 2
        return sampled | {"omega": rng.gamma(shape, 1 / (1 / prior.scale + squares / 2))}

    def likely_starts(self, sampled: Values) -> Values:
        """Frequencies near the periodogram's strongest peak in each band."""
        if not self.cycles:
            return sampled
        peaks = periodogram_peaks(self.data, count=20)["frequency"].to_numpy()
        lam = sampled["lam"].copy()
        for j, band in enumerate(self.priors.lam):
            for peak in peaks[(band.lower < peaks) & (peaks < band.upper)][:1]:
                lam[:, j] = 0.9 * peak + 0.1 * lam[:, j]
        return sampled | {"lam": lam}

    def prior_process(self, prior: Values, rng: np.random.Generator) -> PaperProcess:
        """The process at prior draws of the kernel's parameters, with omega from its prior."""
        omega = rng.gamma(self.priors.omega.shape, self.priors.omega.scale, len(prior["beta"]))
        return self.process(prior | self.derive(prior, np) | {"omega": omega}, rng)

    def evidence_correction(self, prior: Values, rng: np.random.Generator) -> tuple[float, float]:
        if self.priors.gain_limit is None or not self.cycles:
            return 0.0, 0.0
        process = self.prior_process(prior, rng)
        return gain.limit_correction(self, process.x, process.mu, rng)

    def observe(self, variables: dict[str, Any]) -> Any:
        from pymc_cycle.models.paper.distribution import observe  # PyMC is slow to import

        return observe(variables, self)

    def process(self, draws: Values, rng: np.random.Generator) -> PaperProcess:
        coefficients = np.hstack([draws[name] for name in ("beta", "gamma") if name in draws])
        return PaperProcess(self, draws, coefficients, rng)

    @property
    def titles(self) -> dict[str, str]:
        trend = "Trend and regressors" if self.mean_regressors.shape[1] else "Trend"
        states = {"amplitude": "Amplitude", "phase": "Phase shift (observations)"}
        if self.per_cycle:
            cycles = range(1, self.cycles + 1)
            states = {f"{x} {j}": f"{states[x]}, cycle {j}" for j in cycles for x in states}
        return {"level": "Level", TREND: trend} | states

    @property
    def periods(self) -> list[tuple[float, float]]:
        turn = 2 * np.pi / self.data.per_year
        bands = elements(self.priors, "lam")
        return [(turn / band.upper, turn / band.lower if band.lower else np.inf) for band in bands]

    def cautions(self) -> Iterator[Finding]:
        if not self.trend and (found := trending_message(self.spliced)):
            yield Finding(
                "trending_level", found.found, found.advice, None, found.caveat, grave=True
            )
        if found := shock_message(self.spliced):
            yield Finding("large_shock", found.found, found.advice, None, found.caveat, grave=True)

    def remedy(self, code: str) -> str:
        return findings.remedy(self, code)

    def describe(self) -> str:
        own = " of separate amplitude and phase" * self.per_cycle
        return f"{count_cycles(self.cycles)}{own} {'with' if self.level else 'without'} a level"

    def qualifiers(self) -> list[str]:
        roles = {"amplitude": self.amplitude_regressors, "phase": self.phase_regressors}
        driven = [f"{state} moved by {', '.join(names)}" for state, names in roles.items() if names]
        return super().qualifiers() + driven

    def explain(self) -> str:
        text = f"The model has {self.describe()}, and "
        text += f"a trend of order {self.trend}." if self.trend else "a constant mean."
        if self.level:
            text += " The level takes up persistent movements that do not repeat."
        if self.cycles:
            limit = self.priors.gain_limit
            text += f" The amplitude has autoregressive order {self.ar_order}, with "
            text += f"a gain limit of {limit:g}." if limit else "no gain limit."
        if self.centres:
            text += " Regressors move the cycles by their distance from their means."
        return text


def specify(
    data: Observations,
    *,
    cycles: int | None = None,
    periods: Sequence[tuple[float, float]] | None = None,
    level: bool = False,
    trend: int = 0,
    ar_order: int = 1,
    regressors: Any = None,
    per_cycle: bool = False,
    amplitude_regressors: Any = None,
    phase_regressors: Any = None,
    priors: Priors | None = None,
    invert: bool | None = None,
    in_logs: str | bool | None = None,
    breaks: Any = None,
) -> PaperSpecification:
    """Check the user's choices against each other and the data, and fill in the defaults."""
    if not isinstance(priors, Priors | None):
        raise InputError(f"priors must be a pc.Priors, such as pc.Priors.paper(); got {priors!r}.")
    turn = 2 * math.pi / data.per_year
    priors = with_bands(
        priors or Priors(),
        data,
        cycles,
        periods,
        key="lam",
        usual=2,
        prior_on=lambda low, high: ScaledBeta(turn / high, min(turn / low, math.pi)),
    )
    cycles, given = (
        len(elements(priors, "lam")),
        described(data, regressors, invert, in_logs, breaks),
    )
    given |= with_drivers(given["regressors"], data, cycles, amplitude_regressors, phase_regressors)
    spec = PaperSpecification(
        **given,
        cycles=cycles,
        per_cycle=yes_or_no("per_cycle", per_cycle) and cycles > 1,
        priors=priors,
        ar_order=whole_number("ar_order", ar_order, 1),
        trend=whole_number("trend", trend, 0),
        level=yes_or_no("level", level),
        initial_level=bool(level),
    )
    spec.check_data()
    if not level and (priors.phi_L or priors.alpha_L or priors.L0):
        raise InputError("There is a prior for the level, but no level. Pass level=True.")
    for key, role in zip(("delta_A", "delta_P"), ROLES, strict=True):
        if cycles and getattr(priors, key) and not getattr(spec, role):
            raise InputError(
                f"There is a prior for {key}, but nothing for it to weigh. Pass {role}=."
            )
    return spec.with_default_priors()
