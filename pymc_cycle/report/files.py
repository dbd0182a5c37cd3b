"""The figures that go beside the page, as PNG files."""

from pathlib import Path

import numpy as np

from pymc_cycle.analysis.sampling_checks import UNCONVERGED
from pymc_cycle.atomic import replacing
from pymc_cycle.fit.results import CycleFit
from pymc_cycle.report import doubts
from pymc_cycle.report.contents import Contents
from pymc_cycle.report.figures import figures
from pymc_cycle.report.reading import Reading
from pymc_cycle.report.text import printable, sentence

# All that `write_figures` can write.
FIGURES = tuple(
    f"{name}.png"
    for name in (
        *("gap", "components", "clock", "phases", "turning_points"),
        *("forecast", "growth", "residuals", "nowcast"),
    )
)
# The rest of the paper's figures. Each is drawn by the fit's method plot_<name>.
PAPER_FIGURES = ("series.png", "states.png", "clock_grid.png", "posterior.png", "pairs.png")


def write_figures(contents: Contents, reading: Reading, folder: Path) -> list[str]:
    """Write those of `FIGURES` that apply, each under the title and the gravest doubts."""
    from pymc_cycle.report.png import write_png  # matplotlib is slow to import

    unsettled = [] if contents.diagnosis.converged else [UNCONVERGED]
    caveats = map(sentence, [*unsettled, *doubts.grave(contents.diagnosis, contents.spec.cycles)])
    headings = printable(contents.about.title), " ".join(caveats)
    drawn = {f"{name}.png": x for name, x in figures(contents, reading.cycles).items()}
    names = [name for name in FIGURES if name in drawn]
    for name in names:
        write_png(drawn[name], headings, folder / name)
    return names


def write_paper_figures(fit: CycleFit, folder: Path) -> None:
    """Write each of `PAPER_FIGURES`."""
    import matplotlib.pyplot as plt

    for name in PAPER_FIGURES:
        with plt.rc_context({"axes.titley": 1.0}):  # or each title measures its whole panel
            figure = np.ravel(getattr(fit, f"plot_{Path(name).stem}")())[0].figure
        try:
            # A figure that keeps its layout engine is drawn twice.
            figure.get_layout_engine().execute(figure)
            figure.set_layout_engine(None)
            with replacing(folder / name) as temporary:
                figure.savefig(temporary, dpi=150, pil_kwargs={"compress_level": 2})
        finally:
            plt.close(figure)
