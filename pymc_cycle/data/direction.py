"""Whether a series rises in good times or in bad, as far as its name and its shape tell."""

import re

import numpy as np
import pandas as pd

from pymc_cycle.data.screening import LEAST_LEVEL
from pymc_cycle.data.series import Observations

_BAD = re.compile(
    r"unemp|unrate|une_rt|jobless|claims|layoff|bankrupt|insolven|failure|delinquen|spread"
    r"|arbeitslos|ch[oô]mage|défaillance|\bparo\b|desemple|disoccupa|bezroboc"
)
_GOOD = re.compile(
    r"gdp|gnp|gva|\b(pib|bip|pkb|ip)\b|domestic product|output|production|indpro|manufactur|growth"
    r"|sales|turnover|investment|consumption|real(inv|cons|dpi)|income|employment|payems|payroll"
    r"|confidence|sentiment|orders|exports"
)
_PRICES = re.compile(
    r"cpi|hicp|\bppi\b|deflator|inflation|price index|(consumer|producer) price|interest|exchange"
)
# A quarter on, growth rates have less memory than this, and rates of unemployment more.
_PERSISTENT = 0.93


def direction_of_name(name: str) -> int:
    """1 if it names something that rises in good times, -1 if in bad times, and otherwise 0."""
    words = name.casefold()
    if names_prices(name):
        return 0
    return -1 if _BAD.search(words) else int(bool(_GOOD.search(words.replace("_", " "))))


def names_prices(name: str) -> bool:
    """Prices and interest rates have cycles, but a rise in them is neither good nor bad."""
    return bool(_PRICES.search(name.casefold().replace("_", " ")))


def rises(data: Observations) -> bool:
    """Whether it is above its value of a year earlier at well over half of its dates."""
    changes = pd.Series(data.values).diff(data.per_year).dropna()
    return bool(len(changes) and (changes > 0).mean() > 0.6)


def is_rate(data: Observations) -> bool:
    """Whether it has the size and the memory of a rate, such as that of unemployment."""
    values = pd.Series(data.values)
    if not values.min() > 0 or values.median() > LEAST_LEVEL:
        return False
    with np.errstate(invalid="ignore", divide="ignore"):
        memory = values.autocorr(max(data.year // 4, 1))
    return bool(memory > _PERSISTENT ** max(4 / data.year, 1))
