"""The parts of a fit, from a user's own PyMC model and its draws."""

from dataclasses import replace
from typing import Any, NoReturn

import xarray as xr

from pymc_cycle.checks import RandomSeed, resolve_seed, yes_or_no
from pymc_cycle.compat import dataset, groups, inference_data
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import Specification
from pymc_cycle.models.joint import own as joint  # noqa: F401
from pymc_cycle.models.meaning import as_list, described
from pymc_cycle.models.own import INPUTS, cannot_sample
from pymc_cycle.models.paper import own as paper  # noqa: F401 (importing it makes its kind known)
from pymc_cycle.models.trend_cycle import own as trend_cycle  # noqa: F401
from pymc_cycle.sampling.evidence import cycle_evidence
from pymc_cycle.sampling.run import Run


class OwnModel:
    """Stands for the user's model in a fit, which can then be saved and pickled without it."""

    def __init__(self, spec: Specification) -> None:
        self.spec = spec

    def fit(self, *args: Any, **options: Any) -> NoReturn:
        raise cannot_sample()

    def _with_data(self, *args: Any) -> NoReturn:
        raise cannot_sample()

    def __repr__(self) -> str:
        data = self.spec.data
        return (
            f"<Model of {data.name!r}, {data.index[0]} to {data.index[-1]}: {self.spec.describe()}>"
        )


def own_fit(
    idata: Any, model: Any, name: str | None, log: bool, random_seed: RandomSeed, **said: Any
) -> tuple[OwnModel, Any, Run]:
    import pymc as pm  # PyMC is slow to import

    from pymc_cycle.models import own_pymc

    if not isinstance(model, pm.Model):
        raise InputError(
            f"model must be the pm.Model that was sampled, not this {type(model).__name__}. "
            "The draws come first: from_pymc(idata, model)."
        )
    if isinstance(idata, xr.Dataset) or not hasattr(idata, "posterior"):
        raise InputError("idata has no posterior group. Pass all that pm.sample returned.")
    y = own_pymc.chosen_series(model, name)
    own_pymc.check_data(model, dataset(idata, "observed_data"), dataset(idata, "constant_data"))
    kept = {group: _with_plain_labels(dataset(idata, group)) for group in groups(idata)}
    spec, kept[INPUTS] = own_pymc.specification_at(model, y, kept["posterior"])
    spec = _as_described(spec, **said)
    if yes_or_no("log", log):
        if spec.in_logs:
            raise InputError("log=True and in_logs= say the same in two ways. Give one of them.")
        spec = spec.of_levels()
    kept["posterior"] = own_pymc.with_roles(kept["posterior"], model)
    if "log_likelihood" in kept:
        kept["log_likelihood"] = xr.Dataset(own_pymc.without_gaps(kept["log_likelihood"], model))
    stats, seed = kept.get("sample_stats", xr.Dataset()), resolve_seed(random_seed)
    if built_in := spec.built_in():
        evidence = cycle_evidence(built_in, seed)
        # ArviZ 0 drops a group that has no variable.
        kept["sample_stats"] = (stats or xr.Dataset(evidence)).assign_attrs(evidence)
    run = Run(
        sampler="tempered"
        if "round_trips" in stats
        else "nuts"
        if "diverging" in stats
        else "pymc",
        random_seed=seed,
        sweeps=None,
        seconds=float((stats.attrs | kept["posterior"].attrs).get("sampling_time", "nan")),
    )
    return OwnModel(spec), inference_data(kept), run


def _as_described(spec: Any, invert: Any, in_logs: Any, breaks: Any) -> Any:
    names = as_list(breaks)
    for name in (name for name in names if name not in list(spec.regressors)):
        raise InputError(
            f"In your own model, breaks= names the terms of the mean that are breaks, and {name!r} "
            f"is none of {list(spec.regressors)}. Put a step in mu, as a pm.Data, and name it."
        )
    said = described(spec.data, None, invert, in_logs, None)
    return replace(spec, invert=said["invert"], in_logs=said["in_logs"], breaks=tuple(names))


def _with_plain_labels(data: xr.Dataset) -> xr.Dataset:
    """Periods and other objects do not save to netCDF, so they become text."""
    odd = {dim: x for dim, x in data.indexes.items() if x.to_numpy().dtype.kind == "O"}
    return data.assign_coords({dim: list(map(str, labels)) for dim, labels in odd.items()})
