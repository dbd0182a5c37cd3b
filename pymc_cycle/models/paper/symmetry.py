"""Reporting one of the many parameter values that give the same likelihood."""

import numpy as np
import xarray as xr


def identify(draws: xr.Dataset) -> xr.Dataset:
    """Make a and q positive, and cut each phase's circle opposite its mean over all chains.

    Means, intervals and R-hat can then treat ``p`` as an ordinary number.
    """
    draws = draws.copy()
    sign_a, sign_q = xr.where(draws["a"] < 0, -1, 1), xr.where(draws["q"] < 0, -1, 1)
    for name in {"a", "A0", "alpha_A", "delta_A"} & set(draws):
        draws[name] = draws[name] * sign_a
    for name in {"q", "q_later"} & set(draws):
        draws[name] = abs(draws[name])
    points = np.exp(1j * draws["angle"]) * sign_a * sign_q
    centre = points.mean(("chain", "draw"))
    draws["angle"] = _angle(points)
    draws["p"] = (_angle(points * centre.conj()) + _angle(centre)) / draws["lam"]
    return draws


def _angle(points: xr.DataArray) -> xr.DataArray:
    return xr.apply_ufunc(np.angle, points)
