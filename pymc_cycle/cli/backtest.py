"""``pymc-cycle backtest``: how well the model would have forecast the series in a file."""

import warnings
from argparse import Namespace
from pathlib import Path

import pandas as pd

import pymc_cycle as pc
from pymc_cycle.advice import for_commands
from pymc_cycle.cli import console
from pymc_cycle.cli.arguments import reader_options
from pymc_cycle.cli.console import Exit
from pymc_cycle.cli.folder import output_folder
from pymc_cycle.cli.model import model_options

MODEL, CHECKPOINT = "pymc-cycle", "checkpoint"
# None is a name that `fit` writes, so the two commands can share a folder.
TABLES = tuple(
    f"backtest_{name}.csv"
    for name in (
        *("scores", "scores_by_horizon", "scores_by_series"),
        *("forecasts", "phases", "fits", "failures"),
    )
)
_LISTED_FAILURES = 3


def run(args: Namespace) -> Exit:
    options = model_options(args)
    if options["level"] is None:
        options["level"] = True
    table = pc.read_table(args.file, args.select, **reader_options(args))
    console.tell(f"Read {table.shape[1]} series, {table.index[0]} to {table.index[-1]}.")

    # PyMC takes seconds to import, which a mistake in the file's options need not wait for.
    from pymc_cycle.report.tables import write_csv

    checkpoint = args.out / CHECKPOINT
    warnings.filterwarnings("ignore", ".* see .failures")  # they are listed below
    with output_folder(args.out, TABLES, args.overwrite, Path(args.file)):
        if any(checkpoint.glob("*.npz")):
            console.tell(f"Resuming from {checkpoint}.")
        work = f"Fitting at {args.origins} origins. After Ctrl-C, the same command resumes"
        with console.stage(work):
            result = pc.backtest(
                table,
                horizon=args.horizon,
                origins=args.origins,
                models={MODEL: options},
                exclude=args.exclude,
                checkpoint=checkpoint,
                random_seed=args.seed,
                max_sweeps=args.max_sweeps,
                progressbar=console.has_terminal(),
            )
        scores = [result.scores(by).reset_index() for by in (None, "horizon", "series")]
        failures = result.failures.assign(error=result.failures["error"].map(for_commands))
        tables = *scores, result.forecasts, result.phases, result.fits, failures
        for name, content in zip(TABLES, tables, strict=True):
            write_csv(content, args.out / name)
    console.show(f"\n{_scores(result.scores())}\n\nTables: {args.out} (seed {result.random_seed})")
    return _verdict(result.fits, failures)


def _scores(scores: pd.DataFrame) -> str:
    if scores.empty:
        return "No forecast can be scored: no date has an outcome and a forecast by every model."
    return (
        f"{scores.round(3).rename_axis(None).to_string()}\n\n"
        "A relative_crps below 1 beats the AR(2). Coverage is that of the 90% intervals."
    )


def _verdict(fits: pd.DataFrame, failures: pd.DataFrame) -> Exit:
    converged = fits["converged"][fits["model"] == MODEL]
    if not converged.all():
        console.tell(
            f"Warning: {(~converged).sum()} of {len(converged)} fits did not converge. They are "
            "scored like the rest, and marked in backtest_fits.csv. Try a larger --max-sweeps."
        )
    for _, failure in failures.head(_LISTED_FAILURES).iterrows():
        where = ", ".join(map(str, failure.drop("error").dropna()))
        console.tell(f"Warning: could not fit {where}: {failure['error']}")
    if len(failures) > _LISTED_FAILURES:
        console.tell(f"Warning: backtest_failures.csv lists all {len(failures)} failures.")
    if len(failures):
        return Exit.SOME_FAILED
    return Exit.OK if converged.all() else Exit.NOT_CONVERGED
