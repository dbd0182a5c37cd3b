"""The report: one HTML page that holds all it needs."""

from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from pymc_cycle import __version__
from pymc_cycle.advice import percent, pieces
from pymc_cycle.analysis.clock import ELLIPSES, PHASES
from pymc_cycle.atomic import replacing
from pymc_cycle.plots.style import PHASE_COLOURS
from pymc_cycle.report.contents import Contents
from pymc_cycle.report.figures import pictures
from pymc_cycle.report.reading import MEANINGS, Reading
from pymc_cycle.report.wording import number
from pymc_cycle.sampling.convergence import MAX_RHAT, MIN_CHAINS, MIN_ESS


def write_page(contents: Contents, reading: Reading, path: Path) -> None:
    """Write the page, whole or not at all."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pymc_cycle.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "percent": percent, "pieces": pieces}
    html = environment.get_template("page.html").render(
        **vars(contents),
        reading=reading,
        spec=contents.fit.model.spec,
        titles=contents.titles,
        pictures=pictures(contents),
        clock=clock_data(contents) if contents.titles else None,
        colours=PHASE_COLOURS,
        meanings=MEANINGS,
        parameters={p.name: p.label for p in contents.fit.model.spec.parameters},
        limits={"r_hat": MAX_RHAT, "ess": MIN_ESS, "chains": MIN_CHAINS},
        version=__version__,
    )
    with replacing(path) as temporary:
        temporary.write_text(html, encoding="utf-8", errors="replace")


def clock_data(contents: Contents) -> dict[str, Any]:
    """What the page's script draws: each cycle's place, ellipses and phases at each date."""
    fit, data = contents.fit, contents.fit.model.spec.data
    table, phases, cycles = fit.clock(), fit.phase_probabilities(), []
    for label in contents.titles:
        track = table[label]
        centre = track[["change", "value"]].to_numpy()
        covariance = track[["var_change", "covariance", "covariance", "var_value"]].to_numpy()
        variances, axes = np.linalg.eigh(covariance.reshape(-1, 2, 2))
        # This matrix takes the unit circle to the ellipse of radius 1.
        shape = axes * np.sqrt(variances.clip(0))[:, None]
        radii = track[[f"radius_{share}" for share in ELLIPSES]].to_numpy()
        # One frame for all dates, so that sizes compare as the slider moves.
        extent = (np.abs(centre) + radii[:, -1:] * np.linalg.norm(shape, axis=2)).max(axis=0)
        reach = 1.04 * np.where(extent > 0, extent, 1)
        period = contents.summary["median"][f"period[{1 if isinstance(label, str) else label}]"]
        cycles.append(
            {
                "reach": [number(side) for side in reach],
                "trail": round(0.75 * period * data.per_year),
                "centre": (centre / reach).round(4).tolist(),
                "shape": (shape / reach[:, None]).reshape(-1, 4, order="F").round(4).tolist(),
                "radii": radii.round(3).tolist(),
                "phases": phases[label][list(PHASES)].map(percent).to_numpy().tolist(),
            }
        )
    return {"dates": [str(date) for date in data.index], "phases": PHASES, "cycles": cycles}
