"""From the model's flags to the arguments of `CycleModel`."""

import warnings
from argparse import Namespace
from typing import Any

from pymc_cycle.errors import InputError
from pymc_cycle.models.paper.priors import Priors


def names_cycles(args: Namespace) -> bool:
    """Whether the flags settle the number of cycles."""
    return bool(args.paper or args.periods or args.cycles is not None)


def model_options(args: Namespace) -> dict[str, Any]:
    """All but ``exclude``. With no cycles named, ``level`` is None unless a flag sets it."""
    if args.paper and (args.periods or args.cycles not in (None, 2)):
        raise InputError("--paper sets two cycles and their bands. Drop --cycles and --periods.")
    if args.trend:  # the reader cannot know that the model will take up the trend
        warnings.filterwarnings("ignore", ".* looks like a trending level")
    limit = {"gain_limit": args.gain_limit} if "gain_limit" in args else {}
    priors = Priors.paper(**limit) if args.paper else Priors(**limit)
    options = {"trend": args.trend, "ar_order": args.ar_order, "priors": priors}
    if not names_cycles(args):
        return options | {"level": args.level}
    return options | {"cycles": args.cycles, "periods": args.periods, "level": bool(args.level)}
