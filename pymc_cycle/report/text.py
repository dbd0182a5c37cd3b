"""Sentences, and users' text made safe to show."""

import re
from collections.abc import Sequence


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}." if text else ""


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def printable(text: str) -> str:
    """Text from a user's file, without the characters that a terminal would obey."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", " ", text)
