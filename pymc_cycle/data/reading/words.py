"""What a heading says about its column, in the languages of the main statistics offices."""

import re

from pymc_cycle.data.dates import fold

_WHOLE = {
    "year": "year|yr|rok|jahr|annee|ano|anno|jaar|ar|vuosi",
    "quarter": "quarter|qtr|q|kwartal|quartal|trimestre|kwartaal|kvartal",
    "month": "month|mon|m|miesiac|monat|mois|mes|mese|maand|mesic",
    "day": "day|dzien|tag|jour|dia|giorno",
    "time": r"(?:observation |ref )?(?:date|data|datum|fecha|time|period[eo]?|time period)"
    "|okres|zeit|zeitraum|dates",
    "value": "(?:obs |observation )?value|wartosc|wert|valeur|valore?|waarde|hodnota",
    "counter": r"|unnamed: 0|#|no\.?|nr\.?|l\.?p\.?|id|row",
    "title": "title|libelle|titel|series name",
}
_WITHIN = {
    "attribute": r"flag[as]?|status|(?:foot)?notes?|comments?|^codes$|conf|decimals|unit mult\w*",
    "release": r"updated?|released?|publi\w+|vintage|realtime|revis\w+|extracted|downloaded",
    "dimension": "geo|country|region|area|location|series|indicator|measure|subject|variable"
    "|unit|item|s adj|sector|kraj|land|pays|base",
    "total": r"total|sum|average|avg|mean|annual|year|rok|jahr\w*|annee|razem|ogolem|m13|q0?5",
}
_PATTERNS = {role: re.compile(f"^(?:{words})$") for role, words in _WHOLE.items()} | {
    role: re.compile(rf"\b(?:{words})\b") for role, words in _WITHIN.items()
}
CALENDAR = ("year", "quarter", "month", "day", "time")


def says(heading: str, *roles: str) -> bool:
    """Whether a heading names one of these roles."""
    text = fold(heading[:200].replace("_", " ")).lstrip("# ")
    return any(_PATTERNS[role].search(text) for role in roles)
