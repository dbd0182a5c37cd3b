"""Fits made by hand, whose answers are known without sampling."""

from types import SimpleNamespace

import numpy as np
import xarray as xr

from pymc_cycle.compat import inference_data
from pymc_cycle.data.series import prepare
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.models.paper.simulation import simulate
from pymc_cycle.models.paper.specification import specify

# Cycles of 4 and 10 years in quarterly data.
TWO = {
    "a": 2.0,
    "q": [1.0, 0.7],
    "lam": [np.pi / 8, np.pi / 20],
    "p": [0.0, 3.0],
    "phi": [0.5],
    "A0": [0.0],
    "alpha_A": 0.2,
    "alpha_P": 0.25,
    "omega": 4.0,
}
# A plain sine of 16 dates, with peaks at t = 4, 20, .. and troughs at t = 12, 28, ..
SINE = TWO | {"q": [1.0], "lam": [np.pi / 8], "p": [0.0], "alpha_A": 0.0, "alpha_P": 0.0}
LEVEL = {"phi_L": 0.7, "alpha_L": 0.6, "L0": 0.0}


def series(values, n=80, seed=0, start="2000Q1", mu=1.0):
    return simulate(n, **values, mu=mu, start=start, random_seed=seed)


def make_fit(y, values, *, sd=0.0, chains=4, draws=250, stats=None, sampler="tempered", **options):
    """Draws scattered around ``values``; ``sd`` is relative, or absolute by name in a dict."""
    rng = np.random.default_rng(0)
    values = {"beta": [1.0]} | values
    data = prepare(y, options.pop("exclude", None))
    cycles = len(values.get("lam", ()))
    options |= {"trend": len(values["beta"]) - 1, "ar_order": len(values.get("phi", [0]))}
    spec = specify(data, cycles=cycles, level="phi_L" in values, **options)
    arrays = {}
    for name, value in values.items():
        spread = sd.get(name, 0) if isinstance(sd, dict) else sd * (np.abs(value) + 0.1)
        arrays[name] = rng.normal(value, spread, (chains, draws, *np.shape(value)))
    if cycles:
        arrays["q"][..., 0] = 1
        arrays["period"] = 2 * np.pi / arrays["lam"] / data.per_year
        arrays |= {"q_later": arrays["q"][..., 1:], "angle": arrays["p"] * arrays["lam"]}
        arrays.setdefault("rho", arrays["phi"])
    dims = {p.name: ("chain", "draw", *filter(None, [p.dim])) for p in spec.parameters}
    coords = spec.coords() | {"chain": range(chains), "draw": range(draws)}
    groups = {"posterior": xr.Dataset({n: (dims[n], arrays[n]) for n in dims}, coords)}
    if stats:
        shaped = {
            n: (("chain", "draw"), np.broadcast_to(x, (chains, draws))) for n, x in stats.items()
        }
        groups["sample_stats"] = xr.Dataset(shaped, {"chain": range(chains)})
    run = SimpleNamespace(sampler=sampler, random_seed=7)
    return CycleFit(SimpleNamespace(spec=spec), inference_data(groups), run)


def edit(fit, change):
    """The fit after ``change`` has altered its posterior Dataset in place."""
    draws = fit._posterior.draws.copy(deep=True)
    change(draws)
    return CycleFit(fit.model, inference_data({"posterior": draws}), fit.run)
