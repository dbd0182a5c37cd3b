"""Advice as data, which Python and the command line each put into their own words."""

from dataclasses import dataclass
from typing import Any, Self

_FLAGS = {"breaks": "break"}  # which is no name in Python


@dataclass(frozen=True)
class Option:
    """An argument to try, with its ``value`` if there is one to suggest.

    ``within`` is the call that takes it in Python, such as ``"fit({})"``.
    """

    name: str
    value: Any = ...
    within: str = "{}"

    @property
    def python(self) -> str:
        value = "" if self.value is ... else repr(self.value).replace("'", '"')
        return self.within.format(f"{self.name}={value}")

    @property
    def command(self) -> str:
        flag = _FLAGS.get(self.name, self.name.replace("_", "-"))
        if self.value is ... or isinstance(self.value, bool):
            return f"--no-{flag}" if self.value is False else f"--{flag}"
        values = self.value if isinstance(self.value, list) else [self.value]
        return " ".join([f"--{flag}", *map(_shell_word, values)])


@dataclass(frozen=True)
class Either:
    """Words that differ by more than the spelling of an option."""

    python: "str | Option"
    command: "str | Option" = ""


class Phrase(str):
    """Text with options in it. As a string it reads as Python; `for_commands` gives flags."""

    parts: tuple[str | Option | Either, ...]

    def __new__(cls, *parts: "str | Option | Either") -> Self:
        phrase = super().__new__(cls, "".join(map(_python, parts)))
        phrase.parts = parts
        return phrase

    def __getnewargs__(self) -> tuple:  # type: ignore[override]
        return self.parts

    @property
    def options(self) -> tuple[Option, ...]:
        """The options that it suggests in Python."""
        return tuple(piece for piece in pieces(self, "python") if isinstance(piece, Option))


def pieces(text: str | Option | Either, side: str = "command") -> list[str | Option]:
    """The plain words and the options of a text, on the "python" or the "command" side."""
    if isinstance(text, Either):
        return pieces(getattr(text, side), side)
    if isinstance(text, Phrase):
        return [piece for part in text.parts for piece in pieces(part, side)]
    return [text]


def for_commands(text: str) -> str:
    """A text as the command line and its reports say it."""
    return "".join(p.command if isinstance(p, Option) else p for p in pieces(text))


def message_of(problem: BaseException | str) -> str:
    """The text of an error or a warning, still a `Phrase` if it was raised with one."""
    if isinstance(problem, str):
        return problem
    first = problem.args[0] if len(problem.args) == 1 else None
    return first if isinstance(first, Phrase) else str(problem)


def percent(probability: float) -> str:
    """A probability in whole percent. A share of draws never shows certainty."""
    if probability >= 0.995:
        return "over 99%"
    return "under 1%" if probability < 0.005 else f"{probability:.0%}"


def _python(part: str | Option | Either) -> str:
    return "".join(p.python if isinstance(p, Option) else p for p in pieces(part, "python"))


def _shell_word(value: Any) -> str:
    text = "none" if value is None else str(value)
    return f'"{text}"' if " " in text else text
