from pathlib import Path

import pytest

from pymc_cycle import atomic
from pymc_cycle.errors import InputError


@pytest.fixture
def held_open(monkeypatch):
    """Refuse to replace a file a number of times, as Windows does while it is open."""
    replace, refusals = Path.replace, []

    def refusing(source, target):
        if refusals:
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(atomic.time, "sleep", lambda seconds: None)
    return lambda times: refusals.extend([PermissionError(13, "Access is denied")] * times)


def write(path, text):
    with atomic.replacing(path) as temporary:
        temporary.write_text(text)


def test_an_open_file_is_named_as_the_cause_and_kept(tmp_path, held_open):
    path = tmp_path / "table.csv"
    held_open(2)
    write(path, "old")
    held_open(100)
    with pytest.raises(InputError, match="open in another program"):
        write(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_folder_is_blamed_only_when_it_is_the_cause(tmp_path):
    with pytest.raises(InputError, match="folder exists"):
        write(tmp_path / "absent" / "table.csv", "")
    with pytest.raises(InputError, match="it is a folder"):
        write(tmp_path, "")
