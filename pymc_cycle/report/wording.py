"""Numbers and users' text, made fit to show."""

import re


def number(value: float) -> str:
    """Three significant digits, or all the whole ones; a dash if there is no value."""
    if value != value:
        return "–"
    if 999.5 <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value:#.3g}".rstrip(".")


def printable(text: str) -> str:
    """Text from a user's file, without the characters that a terminal would obey."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)
