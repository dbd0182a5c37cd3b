"""Fits made by hand that can be saved and reported, so that no test here samples."""

from pymc_cycle.fit.paper import CycleModel
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.sampling.run import Run
from tests.analysis.fits import TWO, make_fit, series

HOSTILE = '=1+1 <script>window.ran = 1</script><img src="x"> $x^$ & {{ 7 * 7 }}'


def whole_fit(values=TWO, name="Growth", y=None, sd=0.01, **options):
    y = series(values) if y is None else y
    made = make_fit(y.rename(name), values, sd=sd, **options)
    return CycleFit(CycleModel._from_spec(made.model.spec), made.idata, Run("tempered", 7, 10, 0))
