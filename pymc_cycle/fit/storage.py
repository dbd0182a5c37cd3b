"""A fit as one netCDF file: ArviZ's groups, and a group that holds the specification."""

import io
import json
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pymc_cycle import __version__, compat
from pymc_cycle.atomic import replacing
from pymc_cycle.data.reading.files import File, about
from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.models.contract import KINDS, Specification
from pymc_cycle.sampling.run import Run

FORMAT_VERSION = 3
GROUP = "pymc_cycle"


def write(
    path: str | PathLike[str], spec: Specification, idata: Any, run: Run, *, overwrite: bool
) -> None:
    path = Path(path).expanduser()
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or pass overwrite=True.")
    groups = {name: _storable(compat.dataset(idata, name)) for name in compat.groups(idata)}
    groups[GROUP] = _encode(spec, run)
    packed = {
        f"/{group}": {name: {"zlib": True} for name in data if data[name].dtype.kind in "fi"}
        for group, data in groups.items()
    }
    with replacing(path) as temporary:
        xr.DataTree.from_dict(groups).to_netcdf(temporary, engine="h5netcdf", encoding=packed)


def read(source: str | PathLike[str]) -> tuple[Specification, Any, Run]:
    # From memory, so that another program's lock on the file does not matter.
    file = File(source)
    path, data = _from_address(file) if file.remote else _from_disk(Path(source).expanduser())
    contents, remedy = (
        io.BytesIO(data),
        "Give a complete file written by fit.save or pymc-cycle fit.",
    )
    try:
        with xr.open_datatree(contents, engine="h5netcdf", phony_dims="sort") as tree:
            groups = {name: node.to_dataset().load() for name, node in tree.children.items()}
    except Exception as error:  # HDF5 reports damage in many ways
        raise InputError(f"{path} is truncated, damaged or not netCDF. {remedy}") from error
    version = groups[GROUP].attrs.get("format_version") if GROUP in groups else None
    if not isinstance(version, int | np.integer):
        raise InputError(f"{path} is a netCDF file, but not a pymc-cycle fit. {remedy}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade pymc-cycle to open it."
        )
    try:
        spec, run = _decode(groups.pop(GROUP))
        groups["posterior"][
            [parameter.name for parameter in spec.parameters if parameter.reported(spec)]
        ]
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged: part of the fit is missing. {remedy}") from error
    return spec, compat.inference_data(groups), run


def _from_disk(path: Path) -> tuple[str, bytes]:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Give the path of a fit that was saved.")
    try:
        return str(path), path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Close it in other programs, and check that "
            "you may read it."
        ) from error


def _from_address(file: File) -> tuple[str, bytes]:
    with about(file.name):
        return file.name, file.data


def _storable(data: xr.Dataset) -> xr.Dataset:
    data = data.drop_encoding()
    plain = str, int, float, np.number, np.ndarray
    data.attrs = {
        key: value if isinstance(value, plain) and not isinstance(value, bool) else str(value)
        for key, value in data.attrs.items()
    }
    return data


def _encode(spec: Specification, run: Run) -> xr.Dataset:
    index = spec.data.index
    if isinstance(index, pd.PeriodIndex):
        dates = {"freq": index.freqstr, "first": int(index[0].ordinal)}
    else:
        dates = {"freq": None, "first": int(index[0]), "step": int(index[1] - index[0])}
    description = {
        "series": {"name": spec.data.series.name, "index_name": index.name, **dates},
        "regressors": list(spec.regressors.columns),
        **spec.to_plain(),
        "run": asdict(run),
    }
    variables: dict[str, Any] = {
        "y": ("time", spec.data.series.to_numpy()),
        "excluded": ("time", spec.data.excluded.astype("int8")),
    }
    if spec.regressors.shape[1]:
        variables["regressors"] = ("time", "regressor"), spec.regressors.to_numpy()
    attrs = {"format_version": FORMAT_VERSION, "written_by": f"pymc-cycle {__version__}"}
    attrs["specification"] = json.dumps(description, default=str)
    return xr.Dataset(variables, {"time": spec.coords()["time"]}, attrs)


def _decode(stored: xr.Dataset) -> tuple[Specification, Run]:
    description = json.loads(stored.attrs["specification"])
    about, n = description.pop("series"), stored.sizes["time"]
    if about["freq"]:
        index = pd.PeriodIndex.from_ordinals(about["first"] + np.arange(n), freq=about["freq"])
    else:
        index = pd.RangeIndex(about["first"], about["first"] + n * about["step"], about["step"])
    index = index.rename(about["index_name"])
    series = pd.Series(stored["y"].to_numpy(), index, name=about["name"])
    names, run = description.pop("regressors"), Run(**description.pop("run"))
    data = Observations(series, stored["excluded"].to_numpy().astype(bool))
    regressors = pd.DataFrame(stored["regressors"].to_numpy() if names else None, index, names)
    # Format 1 knew one model, and the options added since then have defaults that match it.
    return KINDS[description.get("model", "paper")].from_plain(description, data, regressors), run
