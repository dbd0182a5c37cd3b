"""The two promises: programs written for a release keep working, and its saved fits open whole.

`record.py` ran `library.py`, `saved.py` and `commands.py` on each of `releases.py` and kept what
they saw, in tests/fixtures. The tests run them on today's code and compare. They use the public API
alone.
"""
