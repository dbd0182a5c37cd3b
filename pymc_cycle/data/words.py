"""What a heading says about its column, in the languages of the main statistics offices."""

import re
from functools import lru_cache

from pymc_cycle.data.names import fold, unit_words

_FISCAL = "(?:fiscal|financial|fin) ?y(?:ea)?r|fy"
_COUNTRY = "geo|country|countrycode|entity|ref area|location|kraj|pays"
_REGION = "region|area|land"
_MEASURE = "series|indicator|measure|subject|variable|unit|item|s adj|sector|^(?:index )?base"
# Babel adds the words for a year, a quarter and a month to these.
_WHOLE = {
    "year": f"(?:calendar )?years?|yr|annee|年份|年度|연도|{_FISCAL}",
    "quarter": "qtr|q|季度",
    "half": "half(?:.?year)?|semest(?:er|re)|halbjahr|polrocze",
    "month": "mon|m|月|月份|월",
    "day": "day|dzien|tag|jour|dia|giorno|dag|日|일",
    "time": r"(?:observation |ref )?(?:date|data|datum|fecha|time|period(?:[eos]|en)?|time period)"
    "|okres|zeit|zeitraum|dates|tid|дата|период|时间|日期|日付|時点|시점|날짜",
    "fiscal": _FISCAL,
    "value": "(?:obs |observation )?value|wartosc|wert|valeur|valore?|waarde|hodnota",
    "field": r"px \w+|last(?: price)?|close|actual(?: release)?",  # A vendor's word for the values.
    "counter": r"|unnamed: 0|#|no\.?|nr\.?|l\.?p\.?|id|row|rownames",
    "title": "title|libelle|titel|series name",
    "mean": r"(?:annual |yearly )?(?:averages?|avg\.?|means?)|(?:jahres)?durchschnitt|moyenne",
    "sum": "(?:annual |yearly )?(?:totals?|sum)|annual|year|jahr|annee|rok|razem|ogolem|insgesamt",
    # A line that divides one table, and names no series.
    "section": r"(?:annual|yearly|quarterly|monthly|years|quarters|months|actuals?|forecasts?"
    r"|(?:jahres|quartals|monats)werte|(?:donnees )?(?:annuel|trimestriel|mensuel)(?:les)?"
    r"|projections?|estimates?|provisional|preliminary|averages?)(?: data| averages?)?"
    r"|.*\b(?:continued|contd?|cont'd)\b.*|page \d.*",
    "remark": r"(?:sources?|notes?|quelle|zrodlo|fuente|fonte)\b.*|\*.*",
}
_WITHIN = {
    "attribute": r"flag[as]?|status|(?:foot)?notes?|comments?|^codes$|conf|decimals|unit mult\w*",
    "release": r"updated?|released?|publi\w+|vintage|realtime|revis\w+|extracted|downloaded",
    "span": r"start\w*|begin\w*|first|since|from|end|last|latest|until|t[1n]",
    "statistic": r"min\w*|max\w*|median|st\w* ?dev\w*|sd|count|obs\w*|change|growth|high|low",
    "country": _COUNTRY,
    "region": _REGION,
    "dimension": f"{_COUNTRY}|{_REGION}|{_MEASURE}",
    "code": r"\w*codes?|id|iso\d?|line|key|mnemonic",
    "format": r"units?|einheit|unite|scale|frequency|type|source|transform\w*",
    "total": r"total|sum|average|avg|mean|annual|year|rok|jahr\w*|annee|razem|ogolem|m13|q0?5",
}
_PATTERNS = {role: re.compile(f"^(?:{words})$") for role, words in _WHOLE.items()} | {
    role: re.compile(rf"\b(?:{words})\b") for role, words in _WITHIN.items()
}
_UNITS = ("year", "quarter", "month")
CALENDAR = (*_UNITS, "day", "time")


def says(heading: str, *roles: str) -> bool:
    """Whether a heading names one of these roles."""
    return _says(heading[:200], roles)


@lru_cache(maxsize=1 << 12)
def _says(heading: str, roles: tuple[str, ...]) -> bool:
    text = fold(heading.replace("_", " ")).lstrip("# ").rstrip(":")
    return any(
        _PATTERNS[role].search(text) or (role in _UNITS and text in unit_words(role))
        for role in roles
    )
