"""The options that settle what a file leaves open."""

from dataclasses import dataclass

from pymc_cycle.errors import InputError

FREQUENCIES = {"monthly": "M", "quarterly": "Q", "annual": "Y"}


@dataclass(frozen=True)
class Options:
    """See :func:`read_series`."""

    resample: str | None
    dayfirst: bool | None
    decimal: str | None
    duplicates: str | None

    def __post_init__(self) -> None:
        allowed: dict[str, tuple[object, ...]] = {
            "resample": tuple(FREQUENCIES),
            "dayfirst": (True, False),
            "decimal": (".", ","),
            "duplicates": ("first", "last", "mean"),
        }
        for name, choices in allowed.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                raise InputError(
                    f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}."
                )
