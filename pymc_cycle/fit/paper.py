"""`CycleModel`: the paper's model of a series."""

from collections.abc import Sequence
from typing import Any

from pymc_cycle.data.series import prepare
from pymc_cycle.fit.model import Model
from pymc_cycle.models.paper.priors import Priors
from pymc_cycle.models.paper.specification import specify


class CycleModel(Model, kind="paper"):
    """The stochastic cycle model of Lenart, Kwiatkowski and Wróblewska for one series.

    Parameters
    ----------
    y : Series, one-column DataFrame, array or list
        A stationary series, such as year-on-year growth: monthly, quarterly, annual or
        undated. Missing values inside it are gaps, and empty ends are trimmed.
    cycles : int, optional
        Number of cycles; two unless ``periods`` or ``priors`` says otherwise. They share out
        the periods from 2 to 20 years, or 8 to 80 observations. Zero gives a model to compare
        with.
    periods : list of (float, float), optional
        The shortest and longest period of each cycle, in years for a dated series and
        otherwise in observations. Bands may touch but not overlap.
    level : bool, default False
        Add a damped level state, which the paper does not have. Persistent series need it.
    trend : int, default 0
        Order of the polynomial trend; zero is a constant mean.
    ar_order : int, default 1
        Order of the amplitude's autoregression.
    regressors : DataFrame, Series or array, optional
        Further terms of the mean, matched to ``y`` by date or else by position.
    per_cycle : bool, default False
        Give each cycle its own amplitude and phase, with their own parameters and start. One error
        still drives them all. With one cycle it changes nothing.
    amplitude_regressors, phase_regressors : DataFrame, Series or array, optional
        Series that move the amplitude and the phase, from the next date on.
        A negative coefficient damps the cycles, or delays them, while the regressor is
        above its mean in the sample. `CycleFit.forecast` and `CycleFit.update` take the regressors
        of all three kinds as one table, in ``regressors=``; an update keeps the first means.
        Spectra and autocorrelations hold them at their means, and coming turns at the last
        values.
    exclude : date, range or list of them, optional
        Dates to treat as gaps, such as ``"2020Q2:2021Q2"``. They add no likelihood term, and
        the states pass through them with a zero innovation. That understates the states'
        uncertainty, and the first residual after a long gap can be large.
    priors : Priors, optional
        By default, priors that follow the series' units and frequency.
    invert, in_logs, breaks : optional
        As for `TrendCycleModel`: whether the series rises in bad times, the kind of logarithm that
        it is, and the dates at which its mean jumps because the statistics change.

    Notes
    -----
    The noise is Normal with one variance. With ``level=True`` most of a sudden recession goes to
    the level, so the phases do not date recessions. In a sample of less than one long cycle, the
    band decides the period.

    Two cycles split the default band at 6 years, and more in equal ratios. The prior is uniform in
    frequency, and so favours a band's short end.

    Raises
    ------
    InputError
        If the series or the choices cannot be modelled. Nothing is compiled before this.

    Examples
    --------
    >>> import pymc_cycle as pc
    >>> model = pc.CycleModel(pc.datasets.us_gdp(), periods=[(2, 6), (6, 20)], level=True)
    """

    def __init__(
        self,
        y: Any,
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
        exclude: Any = None,
        priors: Priors | None = None,
        invert: bool | None = None,
        in_logs: str | bool | None = None,
        breaks: Any = None,
    ) -> None:
        options: dict[str, Any] = {
            "cycles": cycles,
            "periods": periods,
            "level": level,
            "trend": trend,
        }
        options |= {"ar_order": ar_order, "regressors": regressors, "priors": priors}
        options |= {"per_cycle": per_cycle, "amplitude_regressors": amplitude_regressors}
        options |= {"phase_regressors": phase_regressors}
        options |= {"invert": invert, "in_logs": in_logs, "breaks": breaks}
        super().__init__(specify(prepare(y, exclude), **options))
