"""Undo a change of time zone that moved the first of each month to the evening before."""

import datetime
import zoneinfo
from collections.abc import Sequence

from pymc_cycle.data.dates import Note, Stamp

_MIDNIGHT, _NOON, _LATE = datetime.time(0), datetime.time(12), datetime.time(21)
_DAY = datetime.timedelta(1)


def in_own_zone(stamps: dict[str, Stamp]) -> dict[str, Stamp]:
    """The same dates, unless their ISO texts show midnights of another time zone."""
    days = [text for text, stamp in stamps.items() if stamp.kind == "D"]
    try:
        moments = [datetime.datetime.fromisoformat(t.removesuffix(" UTC")) for t in days]
    except ValueError:
        return stamps
    moved = stamps_of(moments)
    if all(stamp.day != 1 and stamp.note is Note.NONE for stamp in moved):
        return stamps
    return stamps | {t: s for t, s, m in zip(days, moved, moments, strict=True) if m.hour}


def stamps_of(moments: Sequence[datetime.datetime]) -> list[Stamp]:
    """The local dates. 23:00 UTC on each month's last day is the first of the next in Warsaw."""
    times, note = {moment.time() for moment in moments}, Note.NONE
    if times - {_NOON} and all(map(_is_eve, moments)) and _midnight_somewhere(moments):
        # Summer time proves the other zone. Without it, this may be the close of a market.
        proven = len(times) > 1
        if proven or moments[0].utcoffset() == datetime.timedelta(0) or min(times) >= _LATE:
            moments = [moment + _DAY for moment in moments]
            note = Note.NONE if proven else Note.OTHER_ZONE
        else:
            note = Note.OWN_ZONE
    return [Stamp(kind="D", year=m.year, month=m.month, day=m.day, note=note) for m in moments]


def _is_eve(moment: datetime.datetime) -> bool:
    whole = moment.minute % 15 == moment.second == 0
    return whole and moment.hour >= 10 and (moment.date() + _DAY).day == 1


def _midnight_somewhere(moments: Sequence[datetime.datetime]) -> bool:
    instants = [m if m.tzinfo else m.replace(tzinfo=datetime.UTC) for m in moments]
    for name in zoneinfo.available_timezones():
        local = (instant.astimezone(zoneinfo.ZoneInfo(name)) for instant in instants)
        if all(moment.day == 1 and moment.time() == _MIDNIGHT for moment in local):
            return True
    return False
