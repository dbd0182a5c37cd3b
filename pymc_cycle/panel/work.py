"""One series, from its fit to its brief. It may run on another machine, so it returns its files."""

import tempfile
from dataclasses import replace
from pathlib import Path

from pymc_cycle.fit.model import Model
from pymc_cycle.panel.digest import Digest, digest, what_moved
from pymc_cycle.panel.plan import Job
from pymc_cycle.panel.store import BRIEF, FIT
from pymc_cycle.report.contents import gather
from pymc_cycle.report.cycles import read_cycles
from pymc_cycle.report.page import write_page
from pymc_cycle.report.reading import read


def run_job(job: Job) -> tuple[Digest, dict[str, bytes]]:
    fit = Model._from_spec(job.spec)._sample(
        cores=job.cores, random_seed=job.random_seed, max_sweeps=job.max_sweeps, progressbar=False
    )
    contents = gather(fit, about=job.about)
    found = digest(contents, read_cycles(contents)[-1], job.key)
    if job.earlier is not None:
        found = replace(found, moved=what_moved(job.earlier, found))
    about = replace(job.about, moved=found.moved)
    about.keep_with(fit)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        fit.save(folder / FIT)
        if job.brief:
            write_page(contents, replace(read(contents), moved=found.moved), folder / BRIEF)
        return found, {path.name: path.read_bytes() for path in folder.iterdir()}
