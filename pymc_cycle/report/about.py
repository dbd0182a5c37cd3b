"""What a fit is of: its title, units and source, which are saved with it."""

import json
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Self

GROWTH_UNITS = {"yoy": "% change on a year earlier", "period": "% change on the previous period"}
_ATTRIBUTE = "pymc_cycle_about"


@dataclass(frozen=True, kw_only=True)
class About:
    """``reader`` holds the arguments of `read_series`, and ``file`` its path as it was typed."""

    title: str
    units: str = ""
    file: str = ""
    reader: dict[str, Any] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)  # the reader's, each with its advice
    fitted: str = ""  # the date
    choices: list[str] = field(default_factory=list)  # what was decided for the user, and why
    moved: list[str] = field(default_factory=list)  # since the fit that this one updates
    # Each one's name, and its label, file (empty for the headline's), select and reader.
    indicators: list[dict[str, Any]] = field(default_factory=list)
    news: dict[str, Any] = field(default_factory=dict)  # what moved the nowcast in that update
    estimated_to: str = ""  # the last date behind the parameters, if they were carried over

    @classmethod
    def of(cls, fit: Any) -> Self:
        """What was kept with the fit, or else what the series' name tells."""
        if stored := fit.idata["posterior"].attrs.get(_ATTRIBUTE):
            names = {item.name for item in fields(cls)}
            return cls(**{key: x for key, x in json.loads(stored).items() if key in names})
        name, growth = split_growth(fit.model.spec.data.name)
        if growth is None:
            return cls(title=name)
        return cls(title=name, units=GROWTH_UNITS[growth], reader={"growth": growth})

    def keep_with(self, fit: Any) -> None:
        """Put it where `CycleFit.save` will write it."""
        fit.idata["posterior"].attrs[_ATTRIBUTE] = json.dumps(asdict(self))


def split_growth(name: str) -> tuple[str, str | None]:
    """A series' name without the units that the command line adds to it, and the kind of growth."""
    for growth, units in GROWTH_UNITS.items():
        if name.endswith(suffix := f", {units}"):
            return name.removesuffix(suffix), growth
    return name, None
