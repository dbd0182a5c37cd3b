"""``pymc-cycle backtest``: how well the model would have forecast the series in a file."""

import textwrap
import warnings
from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import pymc_cycle as pc
from pymc_cycle.advice import for_commands, message_of
from pymc_cycle.atomic import replacing
from pymc_cycle.cli import console, indicators, source
from pymc_cycle.cli.arguments import PAPER, reader_options
from pymc_cycle.cli.console import Exit
from pymc_cycle.cli.folder import output_folder
from pymc_cycle.cli.model import model_options, named_kind
from pymc_cycle.data.reading.grid import quote
from pymc_cycle.models.trend_cycle.choices import AUTO

MODEL, ALONE, CHECKPOINT = "pymc-cycle", "no indicators", "checkpoint"
# None is a name that `fit` writes, so the two commands can share a folder.
TABLES = tuple(
    f"backtest_{name}.csv"
    for name in (
        *("scores", "scores_by_horizon", "scores_by_series"),
        *("forecasts", "phases", "fits", "failures", "real_time", "vintages"),
    )
)
HINDSIGHT, PLOT = "backtest_hindsight.csv", "backtest_real_time"
NOWCASTS = "backtest_nowcasts.csv", "backtest_nowcast_scores.csv"
_LISTED_FAILURES, _FEW_CASES = 3, 20


def run(args: Namespace) -> Exit:
    named_kind(args)  # flags that clash need not wait for the file
    table, found, doubts = _read(args)
    models = {MODEL: _options(args)}
    if found:
        models[ALONE] = models[MODEL] | {"indicators": None}

    # PyMC takes seconds to import, which a mistake in the file's options need not wait for.
    from pymc_cycle.report.tables import write_csv

    checkpoint = args.out / CHECKPOINT
    plots = {name: f"{PLOT}{f'_{i}' * (i > 1)}.png" for i, name in enumerate(table, 1)}
    names = *TABLES, HINDSIGHT, *NOWCASTS, *plots.values()
    warnings.filterwarnings("ignore", ".* see .failures")  # they are listed below
    with output_folder(args.out, names, args.overwrite, Path(args.file), *indicators.files(found)):
        if any(checkpoint.glob("*.npz")):
            console.tell(f"Resuming from {checkpoint}.")
        count = args.origins if isinstance(args.origins, int) else "the"
        work = f"Fitting at {count} origins. After Ctrl-C, the same command resumes"
        with console.stage(work, heartbeat=False):
            result = pc.backtest(
                table,
                horizon=args.horizon,
                origins=args.origins,
                models=models,
                indicators=indicators.given(found) or None,
                lags=args.lag and dict(args.lag),
                refit_every=args.refit_every,
                exclude=args.exclude,
                checkpoint=checkpoint,
                random_seed=args.seed,
                max_sweeps=args.max_sweeps,
                cores=args.cores,
            )
        # Before any table is written, so that after Ctrl-C the same command still resumes.
        with console.stage("Fitting each whole series, for the view with hindsight"):
            hindsight = _hindsight(result)
        marked = partial(_with_doubts, result=result, read=doubts)
        scores = [result.scores(by).reset_index() for by in (None, "horizon", "series")]
        failures = result.failures.assign(error=result.failures["error"].map(for_commands))
        results = [marked(x) for x in (*scores, result.forecasts, result.phases)]
        views = [marked(x) for x in (result.real_time, result.vintages, hindsight)]
        tables = *results, result.fits, failures, *views
        for name, content in zip((*TABLES, HINDSIGHT), tables, strict=True):
            write_csv(content, args.out / name)
        nowcasts = result.nowcasts, result.nowcast_scores("months").reset_index()
        for name, content in zip(NOWCASTS, nowcasts, strict=True):
            if result.lags:
                write_csv(marked(content), args.out / name)
            else:
                (args.out / name).unlink(missing_ok=True)
        for earlier in (*args.out.glob(f"{PLOT}.png"), *args.out.glob(f"{PLOT}_[0-9]*.png")):
            if args.overwrite:
                earlier.unlink()
        for name in set(hindsight["series"]) & set(result.vintages["series"]):
            _plot(result, name, args.out / plots[name])
    shown = *_nowcast_scores(result), _scores(result.scores())
    console.show("\n" + "\n\n".join([*shown, f"Tables: {args.out} (seed {result.random_seed})"]))
    return _verdict(result.fits, failures)


def _read(args: Namespace) -> tuple[pd.DataFrame, list[indicators.Found], list[str]]:
    """The series to forecast, one alone if it has indicators, and the reader's doubts."""
    if not args.indicators:
        table, doubts = source.read_alike(args.file, args.select, reader_options(args))
        console.tell(f"Read {table.shape[1]} series, {table.index[0]} to {table.index[-1]}.")
        return table, [], doubts
    y, about = source.read(args.file, source.given_reader(args))
    found = indicators.read(args.indicators, [str(y.name)], about)
    return (
        indicators.until_end(y, about).to_frame(),
        found,
        list(indicators.noted(about, found).doubts),
    )


def _options(args: Namespace) -> dict[str, Any]:
    kind = named_kind(args) or PAPER
    options = model_options(args, kind)
    if kind == PAPER:
        return options | {"level": options["level"] is not False}
    if open_ := [f"--{name}" for name in ("log", "seasonal") if options[name] == AUTO]:
        console.tell(f"Chosen at each origin, from the data up to it: {' and '.join(open_)}.")
    return {"model": kind} | options


def _hindsight(result: Any) -> pd.DataFrame:
    """The scores must not be lost for want of it."""
    try:
        return result.hindsight
    except pc.InputError as error:
        console.tell(f"Warning: no view with hindsight: {for_commands(message_of(error))}")
        return result.vintages.iloc[:0]


def _with_doubts(table: pd.DataFrame, result: Any, read: list[str]) -> pd.DataFrame:
    """A last column with what is held against each row's series, and whether its fits converged."""
    from pymc_cycle.analysis.sampling_checks import UNCONVERGED
    from pymc_cycle.report.doubts import plain

    ours = (task for task in result._whole if task.model == MODEL)
    cautions = {task.data.name: plain(task.spec.cautions(), 1) for task in ours}
    pooled = [f"{name}: {text}" for name, texts in cautions.items() for text in texts]
    for text in read:
        named = [name for name in cautions if quote(name) in text]
        pooled.append(text.rstrip("."))
        for name in named or cautions:
            cautions[name].append(text.rstrip("."))
    fits = result.fits.set_index(["series", "model", "origin"])["converged"].to_dict()

    def doubt(row: dict[str, Any]) -> str:
        case = row.get("series"), row["model"], row.get("origin")
        settled = row.get("converged", fits.get(case, not row.get("unconverged")))
        if row["model"] != MODEL:
            return "" if settled else "the fit did not converge"
        found = cautions.get(row["series"], []) if "series" in row else pooled
        return "; ".join([UNCONVERGED] * (not settled) + found)

    return table.assign(doubt=[doubt(row) for row in table.to_dict("records")])


def _plot(result: Any, series: str, path: Path) -> None:
    from matplotlib.figure import Figure

    from pymc_cycle.plots.style import WIDTH, tidy

    figure = Figure((WIDTH, 5.2), layout="constrained")
    result.plot_real_time(series, ax=[tidy(ax) for ax in figure.subplots(2, sharex=True)])
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=150)


def _nowcast_scores(result: Any) -> list[str]:
    from pymc_cycle.evaluation.nowcasts import lag_words

    if not result.lags or (scores := result.nowcast_scores()).empty:
        return []
    units = ", in points of growth" * bool(result.nowcasts["growth"].all())
    note = f"{lag_words(result.lags)} Set that with --lag. The data are as now revised."
    if (count := scores["count"].iloc[0]) < _FEW_CASES:
        note += f" {count} cases say little: try more --origins, with --refit-every to save time."
    table, note = scores.round(3).rename_axis(None).to_string(), textwrap.fill(note, 88)
    return [f"Nowcasts of the first unpublished date{units}:\n{table}", note, "All horizons:"]


def _scores(scores: pd.DataFrame) -> str:
    if scores.empty:
        return "No forecast can be scored: no date has an outcome and a forecast by every model."
    return (
        f"{scores.round(3).rename_axis(None).to_string()}\n\n"
        "A relative_crps below 1 beats the AR(2). Coverage is that of the 90% intervals."
    )


def _verdict(fits: pd.DataFrame, failures: pd.DataFrame) -> Exit:
    converged = fits["converged"][fits["model"].isin([MODEL, ALONE])]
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
