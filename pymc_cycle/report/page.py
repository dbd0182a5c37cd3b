"""The report: one HTML page that holds all it needs."""

import datetime
import re
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from pymc_cycle import __version__
from pymc_cycle.advice import Option, percent, pieces
from pymc_cycle.analysis.residual_checks import date_spans
from pymc_cycle.atomic import replacing
from pymc_cycle.report.clock import clock_data
from pymc_cycle.report.contents import Contents
from pymc_cycle.report.figures import figures
from pymc_cycle.report.numbers import GROWTH, Scale
from pymc_cycle.report.reading import Reading
from pymc_cycle.report.text import sentence
from pymc_cycle.sampling.convergence import MAX_RHAT, MIN_CHAINS, MIN_ESS


def write_page(contents: Contents, reading: Reading, path: Path) -> None:
    """Write the page, whole or not at all."""
    today = datetime.date.today().isoformat()
    render(
        "page.html",
        path,
        **{
            name: getattr(contents, name)
            for name in ("spec", "titles", "value", "gap", "words", "direction", "nowcast")
        }
        | {item.name: getattr(contents, item.name) for item in fields(contents)},
        reading=reading,
        figures=figures(contents, reading.cycles),
        clock=clock_data(contents),
        source=_source(contents, today),
        rate=GROWTH,
        tenths=Scale(),
        scale_for=Scale.to_show,
        parameters={p.name: p.label for p in contents.spec.parameters},
        limits={"r_hat": MAX_RHAT, "ess": MIN_ESS, "chains": MIN_CHAINS},
        file=Path(contents.about.file).name,
        today=today,
    )


def render(template: str, path: Path, **names: Any) -> None:
    html = _environment().get_template(template).render(version=__version__, **names)
    with replacing(path) as temporary:
        temporary.write_text(html, encoding="utf-8", errors="replace")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pymc_cycle.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": percent, "pieces": pieces, "sentence": sentence}
    environment.filters["minus"] = _with_minus_signs
    return environment


def _with_minus_signs(text: str) -> str:
    return re.sub(r"(?<![\w%)])-(?=\d)", "−", text)


def _origin(indicator: dict[str, Any]) -> str:
    return f"{indicator['name']} from {Path(indicator['file']).name or 'the same file'}"


def _source(contents: Contents, today: str) -> dict[str, str]:
    """All that is needed to trace the report, by heading."""
    about, spec, data, run = contents.about, contents.spec, contents.spec.data, contents.fit.run
    flags = (Option(name, value).command for name, value in about.reader.items())
    excluded = data.excluded.nonzero()[0].tolist()
    bands = [f"{low:.3g} to {high:.3g} {data.unit}" for low, high in spec.periods]
    sweeps = f", {run.sweeps:,} sweeps a chain" if run.sweeps else ""
    rows = {
        "File": Path(about.file).name or "not recorded",
        "Series": data.name,
        "Read with": " ".join(flags),
        "Indicators": "; ".join(map(_origin, about.indicators)),
        "Parameters": about.estimated_to and f"carried over from data to {about.estimated_to}",
        "Sample": f"{data.index[0]} to {data.index[-1]}",
        "Excluded dates": ", ".join(date_spans(data.index, excluded)) if excluded else "none",
        "Said of it": "; ".join(spec.qualifiers()),
        "Model": spec.explain(),
        "Range for each cycle": "; ".join(bands),
        "Sampler": f"{run.sampler}{sweeps}, seed {run.random_seed}",
        "Fitted": about.fitted,
        "Written": f"{today}, by pymc-cycle {__version__}",
    }
    return {heading: text for heading, text in rows.items() if text}
