"""Opening a saved fit."""

from os import PathLike

from pymc_cycle.fit import paper, storage, trend_cycle  # noqa: F401 (makes their kinds known)
from pymc_cycle.fit.model import Model
from pymc_cycle.fit.own import OwnModel
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.models.own import Own


def load(path: str | PathLike[str]) -> CycleFit:
    """Open a fit that `CycleFit.save` wrote, on either PyMC generation.

    Parameters
    ----------
    path : str or path
        The netCDF file, or its http or https address.

    Returns
    -------
    CycleFit
        It does all that the fresh fit did.

    Raises
    ------
    InputError
        If the file is damaged, is not a saved fit, or comes from a newer release.
    """
    spec, idata, run = storage.read(path)
    model = OwnModel(spec) if isinstance(spec, Own) else Model._from_spec(spec)
    return CycleFit(model, idata, run)
