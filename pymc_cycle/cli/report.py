"""``pymc-cycle report``: the page and tables of a saved fit, with no sampling."""

from argparse import Namespace

from pymc_cycle.cli import console, publishing, source
from pymc_cycle.cli.console import Exit
from pymc_cycle.cli.folder import output_folder
from pymc_cycle.report.about import About
from pymc_cycle.report.page import write_page
from pymc_cycle.report.reading import read


def run(args: Namespace) -> Exit:
    fit, saved = publishing.open_fit(args.fit)
    out = args.out or saved.parent
    page_alone = out.suffix.lower() in (".html", ".htm") and not out.is_dir()
    page = out if page_alone else out / publishing.PAGE
    names = (page.name,) if page_alone else publishing.REPORT_FILES
    with (
        output_folder(page.parent, names, args.overwrite, saved),
        console.stage("Writing the report"),
    ):
        about = source.labelled(About.of(fit), args)
        contents = publishing.analyse(fit, about, saved.parent, args.horizon)
        if page_alone:
            write_page(contents, read(contents), page)
        else:
            publishing.write_report(contents, out)
    return publishing.conclude(contents, page)
