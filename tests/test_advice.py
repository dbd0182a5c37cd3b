import pickle

import pytest

from pymc_cycle.advice import Either, Option, Phrase, for_commands, message_of
from pymc_cycle.errors import InputError


@pytest.mark.parametrize(
    ("option", "python", "command"),
    [
        (
            Option("exclude", ["2020Q2", "2021"]),
            'exclude=["2020Q2", "2021"]',
            "--exclude 2020Q2 2021",
        ),
        (Option("gain_limit", 6, "pc.Priors({})"), "pc.Priors(gain_limit=6)", "--gain-limit 6"),
        (Option("max_sweeps", within="fit({}...)"), "fit(max_sweeps=...)", "--max-sweeps"),
        (Option("level", True), "level=True", "--level"),
        (Option("dayfirst", False), "dayfirst=False", "--no-dayfirst"),
        (Either("pc.select(y)", Option("cycles", 1)), "pc.select(y)", "--cycles 1"),
    ],
)
def test_each_side_has_its_own_words(option, python, command):
    error = pickle.loads(pickle.dumps(InputError(Phrase("Try ", Phrase(option), "."))))
    assert str(error) == f"Try {python}."
    assert for_commands(message_of(error)) == f"Try {command}."


def test_a_users_text_is_never_taken_for_an_option():
    assert (
        for_commands(Phrase("'cycles=3 {}' has ", Option("trend"))) == "'cycles=3 {}' has --trend"
    )
