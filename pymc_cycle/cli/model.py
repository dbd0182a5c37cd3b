"""From the flags and the series to a kind of model and its arguments."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pymc_cycle.advice import Option
from pymc_cycle.cli.arguments import PAPER, TREND_CYCLE
from pymc_cycle.data.screening import is_trending
from pymc_cycle.data.seasonality import is_seasonal
from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.models.paper.priors import Priors

_TREND_CYCLE_OPTIONS = ("log", "seasonal", "robust", "trending", "order")
# A usual size above this is that of an index or an amount, and not of a rate.
_LEAST_LEVEL = 40


@dataclass(frozen=True, kw_only=True)
class Choice:
    """A kind of model, its arguments but ``exclude``, and what was decided for the user."""

    kind: str
    options: dict[str, Any]
    reasons: list[str] = field(default_factory=list)


def names_cycles(args: Namespace) -> bool:
    """Whether the flags settle the number of cycles."""
    return bool(args.paper or args.periods or args.cycles is not None)


def named_kind(args: Namespace) -> str | None:
    """The kind of model that the flags ask for, if any. Those of the other kind are refused."""
    papers = _given(args, ("level", "trend", "ar_order")) + ["--paper"] * args.paper
    papers += ["--gain-limit"] * ("gain_limit" in args)
    papers += ["--sampler paper"] * (getattr(args, "sampler", None) == "paper")
    others = _given(args, _TREND_CYCLE_OPTIONS)
    if args.model == TREND_CYCLE and papers:
        raise InputError(
            f"{papers[0]} belongs to the paper's model. Drop it, or use --model paper."
        )
    if args.model == PAPER and others:
        raise InputError(
            f"{others[0]} belongs to the trend-cycle model. Drop it, or use --model trend-cycle."
        )
    if papers and others:
        raise InputError(
            f"{others[0]} belongs to the trend-cycle model, and {papers[0]} to the paper's. Drop "
            "one of them."
        )
    if args.model:
        return str(args.model)
    implied = papers + _given(args, ("cycles", "periods", "growth"))
    implied += ["backtest"] * (args.command == "backtest")
    if implied and others:
        raise InputError(
            f"{others[0]} belongs to the trend-cycle model, and {implied[0]} uses the paper's by "
            "default. Add --model trend-cycle."
        )
    return PAPER if implied else TREND_CYCLE if others else None


def choose(args: Namespace, series: Sequence[Observations]) -> Choice:
    """One model for all the series."""
    kind, reasons = named_kind(args), []
    if kind is None and all(map(is_trending, series)):
        kind = TREND_CYCLE
        reasons = ["The series is a trending level, so it gets the trend-cycle model (--model)."]
    if kind != TREND_CYCLE:
        return Choice(kind=PAPER, options=_paper_options(args))
    names = "cycles", "periods", *_TREND_CYCLE_OPTIONS
    options = {name: getattr(args, name) for name in names if getattr(args, name) is not None}
    subject = "it" if reasons else "the series" if len(series) == 1 else "every series"
    if args.log is None:
        options["log"] = not args.growth and all(_is_level(y, args.trending) for y in series)
        reasons.append(
            f"Logs are taken, as {subject} is a positive level (--no-log)."
            if options["log"]
            else "No logs are taken, as they suit only positive levels (--log)."
        )
    if args.seasonal is None and any(y.per_year > 1 for y in series):
        options["seasonal"] = any(map(is_seasonal, series))
        reasons.append(
            "A seasonal pattern was found, and is allowed for (--no-seasonal)."
            if options["seasonal"]
            else "No seasonal pattern was found (--seasonal)."
        )
    return Choice(kind=TREND_CYCLE, options=options, reasons=reasons)


def _given(args: Namespace, names: Sequence[str]) -> list[str]:
    values = {name: getattr(args, name) for name in names}
    return [Option(name, x is not False).command for name, x in values.items() if x is not None]


def _is_level(y: Observations, trending: bool | None) -> bool:
    known = y.values[~np.isnan(y.values)]
    if not len(known) or known.min() <= 0:
        return False
    return bool(trending or is_trending(y) or np.median(known) > _LEAST_LEVEL)


def _paper_options(args: Namespace) -> dict[str, Any]:
    """With no cycles named, ``level`` is None unless a flag sets it."""
    if args.paper and (args.periods or args.cycles not in (None, 2)):
        raise InputError("--paper sets two cycles and their bands. Drop --cycles and --periods.")
    limit = {"gain_limit": args.gain_limit} if "gain_limit" in args else {}
    priors = Priors.paper(**limit) if args.paper else Priors(**limit)
    options = {"trend": args.trend or 0, "ar_order": args.ar_order or 1, "priors": priors}
    if not names_cycles(args):
        return options | {"level": args.level}
    return options | {"cycles": args.cycles, "periods": args.periods, "level": bool(args.level)}
