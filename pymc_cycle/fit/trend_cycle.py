"""`TrendCycleModel`: a series as a trend, cycles, seasonals and noise."""

from collections.abc import Sequence
from typing import Any

from pymc_cycle.data.series import prepare
from pymc_cycle.fit.model import Model
from pymc_cycle.models.joint.specification import specify
from pymc_cycle.models.trend_cycle.priors import TrendCyclePriors


class TrendCycleModel(Model, kinds=("trend-cycle", "joint", "unrelated")):
    """A series as a trend, irregular cycles, seasonals and noise, each with its own shocks.

    The cycles are those of Harvey and Trimbur (2003). Unlike those of `CycleModel` they have no
    mean amplitude, and die out without shocks.

    Parameters
    ----------
    y : Series, one-column DataFrame, array or list
        Levels, such as real GDP, or a stationary series: monthly, quarterly, annual or undated.
        Missing values inside it are gaps, and empty ends are trimmed.
    log : bool, default False
        Model 100 times the logarithm, so that the cycle is in per cent of the trend.
    cycles : int, optional
        Number of cycles; one unless ``periods`` or ``priors`` says otherwise. They share out the
        wavelengths from 2 to 20 years, or 8 to 80 observations. Zero gives a model to compare with.
    periods : list of (float, float), optional
        The shortest and longest wavelength of each cycle, in years for a dated series and
        otherwise in observations. Shocks bring the peaks closer together than that.
    order : {1, 2}, default 2
        Order 2 gives smoother cycles, whose turns are dated better.
    trending : bool, optional
        A trend that grows, or else a mean that moves slowly. By default a series trends if it
        rises or falls steadily. So does one in logs, or correlated with time beyond 0.7, in which
        a Dickey-Fuller test finds no return to a mean. The model's repr says which.
    seasonal : bool, default False
        Add a seasonal pattern that changes slowly, for data that are not adjusted.
    robust : bool, default True
        Allow for fat tails, changing volatility and very large shocks, such as those of 2020.
    regressors : DataFrame, Series or array, optional
        Further terms of the mean, matched to ``y`` by date or else by position.
    exclude : date, range or list of them, optional
        Dates to treat as gaps, such as ``"2020Q2:2021Q2"``.
    priors : TrendCyclePriors, optional
        By default, priors that follow the series' units and frequency.
    invert : bool, optional
        True for a series that rises in bad times, such as unemployment. Phases, turns and
        recessions are then the economy's; components and forecasts stay in the series' own units.
        False says that it rises in good times, where its name and growth leave that open.
    in_logs : {"100ln", "ln", "log10"} or False, optional
        The kind of logarithm that the data are already, so that growth rates and the gap come out
        in per cent. Forecasts stay in logarithms. False says that they are levels.
    breaks : date or list of them, optional
        The first date on each new statistical basis, or the name of a regressor that marks one.
        Such a jump is no part of the gap, of growth or of a recession. Other regressors' effects
        count as changes in activity.
    without : str or list of str, optional
        Parts to switch off: ``"level"``, for a smooth trend; ``"slow"``, for constant growth or a
        constant mean; ``"noise"``; ``"seasonal"``, for a fixed pattern; ``"volatility"``.
    indicators : DataFrame, or dict of Series or `Indicator`, optional
        Up to twelve other series that share the cycle, each monthly, quarterly or annual. They
        sharpen the gap, and give a nowcast where they run on after ``y``. The other arguments are
        about ``y``, and there is then one cycle.

    Notes
    -----
    With ``robust``, let v be the Kalman filter's error, F its variance, and u² = v²/F. Then v is
    Student t with ν degrees of freedom, and every shock is scaled by exp(h), where::

        h[t+1] = φ_h h[t] + α_h ((ν+1) u²/(ν+u²) − 1)/2

    A large shock of variance X = F max(0, (ν+u²)/(ν+1) − 2) is added at that date. Its
    ``lasting_share`` is four fifths a slump, in which the cycle moves and does not bounce, and one
    fifth a move of the trend (none, if that is smooth). Of the rest, ``noise_share`` is noise, and
    the remainder moves the cycle and fades. With L the sum of X and this date's aftershock, the
    next date has one of variance max(0, (vL/(F+X))² − L)/3, split in the same way. The likelihood
    remains a product of proper densities.

    Each fit is weighed against the same model without cycles, and ``idata["sample_stats"].attrs``
    holds ``log_bayes_factor`` and ``log_bayes_factor_error``. Within three such errors of a Bayes
    factor of 3, the verdict is "undecided".

    Raises
    ------
    InputError
        If the series or the choices cannot be modelled. Nothing is compiled before this.

    Examples
    --------
    >>> import pymc_cycle as pc
    >>> model = pc.TrendCycleModel(pc.datasets.us_gdp())
    """

    def __init__(
        self,
        y: Any,
        *,
        log: bool = False,
        cycles: int | None = None,
        periods: Sequence[tuple[float, float]] | None = None,
        order: int = 2,
        trending: bool | None = None,
        seasonal: bool = False,
        robust: bool = True,
        regressors: Any = None,
        exclude: Any = None,
        priors: TrendCyclePriors | None = None,
        invert: bool | None = None,
        in_logs: str | bool | None = None,
        breaks: Any = None,
        without: Any = None,
        indicators: Any = None,
    ) -> None:
        options: dict[str, Any] = {"log": log, "cycles": cycles, "periods": periods, "order": order}
        options |= {"trending": trending, "seasonal": seasonal, "robust": robust}
        options |= {"regressors": regressors, "priors": priors, "without": without}
        options |= {"invert": invert, "in_logs": in_logs, "breaks": breaks}
        super().__init__(specify(prepare(y, exclude), indicators, **options))
