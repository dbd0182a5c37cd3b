"""A parameter, declared once. Variables, coordinates, summaries and labels derive from this."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

from pymc_cycle.errors import InputError


def _always(spec: Any) -> bool:
    return True


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """One variable of a posterior: free if it has a ``default`` prior, or else a ``formula``."""

    name: str
    label: str
    dim: str | None = None
    # Whether a specification has it. One whose dimension is empty never does.
    when: Callable[[Any], Any] = _always
    # From the specification: one prior for all elements, or a tuple.
    default: Callable[[Any], Any] | None = None
    # What a user may put in the default's place, under ``key`` or else under the name.
    families: tuple[type, ...] = ()
    key: str | None = None
    # The kernel integrates it out, and `Specification.complete` draws it.
    integrated: bool = False
    # From the free variables, the specification, and numpy or pytensor.tensor. Vectors have their
    # elements on the last axis.
    formula: Callable[[dict[str, Any], Any, Any], Any] | None = None
    source: str | None = None  # the free variable that a formula restates
    # Whether it has rows in the summary, and so counts for convergence; and whether in pair plots.
    reported: Callable[[Any], Any] = _always
    paired: bool = False
    constant: tuple[Any, ...] = ()  # labels of elements that never vary

    @property
    def prior_key(self) -> str:
        return self.key or self.name


def elements(priors: Any, key: str) -> tuple[Any, ...]:
    """The priors set for one parameter, always as a tuple."""
    value = getattr(priors, key, None)
    return value if isinstance(value, tuple) else () if value is None else (value,)


def check_priors(priors: Any, table: tuple[Parameter, ...], distribution: str) -> None:
    """Check the families in a frozen record of priors, and turn its lists into tuples."""
    for parameter in table:
        key, vector = parameter.prior_key, parameter.dim is not None
        if not parameter.families or (value := getattr(priors, key)) is None:
            continue
        items = tuple(value) if vector and isinstance(value, list | tuple) else (value,)
        if not all(isinstance(item, parameter.families) for item in items):
            accepted = " or ".join(f"pc.{family.__name__}" for family in parameter.families)
            raise InputError(
                f"The prior for {key} must be a {accepted}, got {value!r}. For another family, "
                f"build your own PyMC model on pc.{distribution}."
            )
        if len({type(item) for item in items}) > 1:
            raise InputError(f"The priors for {key} mix families. Use one family for all of them.")
        if isinstance(value, list):
            object.__setattr__(priors, key, items)


def show_priors(priors: Any) -> str:
    """A record of priors as it would be typed, without those that are absent."""
    values = ((field, getattr(priors, field.name)) for field in fields(priors))
    lines = (
        f"    {field.name}={value!r},\n"
        for field, value in values
        if value not in (None, ()) or field.default is not None
    )
    return f"{type(priors).__name__}(\n{''.join(lines)})"
