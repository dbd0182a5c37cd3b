"""What an overview says, in a few sentences."""

import pandas as pd

from pymc_cycle.advice import percent
from pymc_cycle.analysis.clock import PHASES
from pymc_cycle.panel.result import Overview
from pymc_cycle.report.text import listed

_MOST_NAMED = 5
_IN_STEP = 3  # months
_LIKELY = 0.505  # as it is printed, over a half


def latest_shares(result: Overview) -> dict[str, float]:
    """The expected share in each phase, with each series at its own last date."""
    return dict(result.table.loc[result._comparable, list(PHASES)].mean())


def headline(result: Overview) -> str:
    table, count = result.table, len(result.table)
    phases = table["phase"].value_counts()
    unclear = phases.pop("unclear") if "unclear" in phases else 0
    called = [f"{n} {_are(n)} {'in ' * (phase in PHASES)}{phase}" for phase, n in phases.items()]
    if not called:
        text = "The data cannot tell which phase any series is in."
    else:
        text = f"Of {count} series, {listed(called)}"
        text += f"; the phase of {unclear} is unclear." if unclear else "."
    chances = table["recession_probability"].dropna().sort_values(ascending=False)
    if len(likely := chances[chances > _LIKELY]):
        named = [f"{result._digests[x].title} ({percent(p)})" for x, p in likely.items()]
        return f"{text} A recession is likelier than not for {_some(named)}."
    if 0 < len(chances) < count:
        return f"{text} Recessions are dated for only {len(chances)}, and none is likely now."
    return text + " For none is a recession likelier than not." * bool(len(chances))


def caution(result: Overview) -> str:
    """What could overturn the headline."""
    unsettled = [x.title for x in result._digests.values() if not x.row["converged"]]
    doubtful = sum(not x.reliable for x in result._digests.values()) - len(unsettled)
    lines = [
        f"The computation did not converge for {_some(unsettled)}." * bool(unsettled),
        f"The gap and phase of {doubtful} series are in doubt." * bool(doubtful),
        f"{len(result.failures)} series could not be fitted." * bool(len(result.failures)),
    ]
    return " ".join(filter(None, lines))


def timing(lead: pd.Series) -> str:
    """One row of `Overview.leads` in a word or two. Under a month is no lead."""
    if pd.isna(lead["correlation"]):
        return "too short"
    if pd.isna(lead["lead"]):
        unlinked = "moves against" if lead["correlation_upper"] < 0 else "no clear link"
        return "unclear" if lead["correlation_lower"] > 0 else unlinked
    if lead["lead_lower"] > 0 and lead["lead"] >= 1:
        return "leads"
    if lead["lead_upper"] < 0 and lead["lead"] <= -1:
        return "lags"
    return "in step" if max(-lead["lead_lower"], lead["lead_upper"]) <= _IN_STEP else "unclear"


def who_leads(result: Overview) -> str:
    found: dict[str, list[str]] = {"leads": [], "lags": []}
    for name, lead in result.leads.iterrows():
        found.get(timing(lead), []).append(result._digests[name].title)
    ahead, behind = map(_some, found.values())
    lines = [f"Ahead of the rest: {ahead}." * bool(ahead), f"Behind: {behind}." * bool(behind)]
    return " ".join(filter(None, lines)) or "No series clearly leads or lags the rest."


def _are(count: int) -> str:
    return "is" if count == 1 else "are"


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return listed(names if more < 2 else [*names[:_MOST_NAMED], f"{more} others"])
