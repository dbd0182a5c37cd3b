"""From the flags and the series to a kind of model and its arguments."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from pymc_cycle.advice import Option
from pymc_cycle.cli.arguments import PAPER, TREND_CYCLE
from pymc_cycle.data.screening import is_level
from pymc_cycle.data.series import Observations
from pymc_cycle.errors import InputError
from pymc_cycle.models.paper.priors import Priors
from pymc_cycle.models.trend_cycle import choices

_TREND_CYCLE_OPTIONS = ("log", "seasonal", "robust", "trending", "order", "without")
_SAID = "invert", "in_logs", "breaks"  # of the series, in either model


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
    papers = _given(args, ("level", "trend", "ar_order", "per_cycle")) + ["--paper"] * args.paper
    papers += ["--gain-limit"] * ("gain_limit" in args)
    papers += ["--sampler paper"] * (getattr(args, "sampler", None) == "paper")
    others = _given(args, _TREND_CYCLE_OPTIONS)
    indicators = bool(getattr(args, "indicators", None))
    others += ["--indicator"] * indicators
    if args.in_logs and args.growth:
        raise InputError("--growth takes levels, and --in-logs says that these are none. Drop it.")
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
    if args.model or indicators:
        return str(args.model or TREND_CYCLE)
    implied = papers + _given(args, ("cycles", "periods", "growth"))
    implied += ["backtest"] * (args.command == "backtest")
    if implied and others:
        raise InputError(
            f"{others[0]} belongs to the trend-cycle model, and {implied[0]} uses the paper's by "
            "default. Add --model trend-cycle."
        )
    return PAPER if implied else TREND_CYCLE if others else None


def choose(args: Namespace, data: Observations) -> Choice:
    """The model for one series."""
    kind, reasons = named_kind(args), []
    if kind is None and (args.in_logs or is_level(choices.without_breaks(data, args.breaks))):
        kind = TREND_CYCLE
        reasons = ["The series is a level, so it gets the trend-cycle model (--model)."]
    if kind != TREND_CYCLE:
        return Choice(kind=PAPER, options=model_options(args, PAPER))
    options, more = choices.choose(data, model_options(args, kind))
    if args.growth and args.log is None:
        more.insert(0, "No logs are taken, as the series is a growth rate.")
    return Choice(kind=kind, options=options, reasons=reasons + more)


def model_options(args: Namespace, kind: str) -> dict[str, Any]:
    """The arguments that the flags give, with "auto" for what the data are to decide."""
    names = [*_SAID, *("cycles", "periods", *_TREND_CYCLE_OPTIONS) * (kind == TREND_CYCLE)]
    given = {name: getattr(args, name) for name in names if getattr(args, name) is not None}
    if kind == PAPER:
        return _paper_options(args) | given
    return {"log": False if args.growth else choices.AUTO, "seasonal": choices.AUTO} | given


def _given(args: Namespace, names: Sequence[str]) -> list[str]:
    values = {name: getattr(args, name) for name in names}
    return [Option(name, x is not False).command for name, x in values.items() if x is not None]


def _paper_options(args: Namespace) -> dict[str, Any]:
    """With no cycles named, ``level`` is None unless a flag sets it."""
    if args.paper and (args.periods or args.cycles not in (None, 2)):
        raise InputError("--paper sets two cycles and their bands. Drop --cycles and --periods.")
    limit = {"gain_limit": args.gain_limit} if "gain_limit" in args else {}
    priors = Priors.paper(**limit) if args.paper else Priors(**limit)
    options = {"trend": args.trend or 0, "ar_order": args.ar_order or 1, "priors": priors}
    options |= {"per_cycle": True} if args.per_cycle else {}
    if not names_cycles(args):
        return options | {"level": args.level}
    return options | {"cycles": args.cycles, "periods": args.periods, "level": bool(args.level)}
