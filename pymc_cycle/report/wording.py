"""Numbers in words, and the library's advice in the command line's terms."""

import re

_OPTIONS = "periods|trend|exclude|cycles|draws|max_sweeps|ar_order|gain_limit"

# In order: whole phrases first, and then any argument that is left.
_FLAGS = [
    (r"read the file with growth=\"yoy\" \(--growth yoy\), or use .*", "add --growth yoy."),
    (r"\w+=\S+(?:,? (?:or )?(?:\w+=)?\"[^\"]*\",?)* \((--[a-z-]+)\)", r"\1"),
    (r"\b(select|resample|growth|decimal) \(--\1\)", r"--\1"),
    (r"CycleModel\(\.\.\., level=True\)|\blevel=True", "--level"),
    (r"(?:priors=pc\.)?Priors\(gain_limit=([^)]*)\)", r"--gain-limit \1"),
    (r"fit\(draws=\.\.\., max_sweeps=\.\.\.\)", "--draws and --max-sweeps"),
    (r"fit\(chains=(\d+)\)", r"\1 chains, as pymc-cycle fit does"),
    (r"\bfit\((\w+=[^)]*)\)", r"\1"),
    (r"compare with pc\.select\(y\)", "leave out --cycles and --periods to compare models"),
    (r"Try one more cycle, (a band of shorter) periods=, or regressors=",
     r"Try one more cycle, or \1 periods="),
    (r"checkpoint= and fewer workers, or with executor=\w+\(\)", "the same --out"),
    (r", or list the origins' dates", ""),
    (r"\bmax_sweeps (?=is |must )", "--max-sweeps "),
    (r"Set draws= and tune=", "Set draws="),
    (r"periods= or the prior for lam", "--periods or --paper"),
    (r"\b(sampler|growth|exclude)=\"([\w:-]+)\"", r"--\1 \2"),
]  # fmt: skip


def with_flags(text: str) -> str:
    """Reword advice that names Python arguments, such as ``level=True``, to name flags."""
    text = re.sub(
        r"add \[([^\]]*)\] to exclude=",
        lambda found: "add --exclude " + re.sub(r"[',]", "", found[1]),
        text,
    )
    for pattern, replacement in _FLAGS:
        text = re.sub(pattern, replacement, text)
    text = re.sub(
        rf"\b({_OPTIONS})=(\d*)",
        lambda found: f"--{found[1].replace('_', '-')} {found[2]}".rstrip(),
        text,
    )
    return re.sub(r"(--[a-z-]+) ?\.\.\.", r"\1", text)


def percent(probability: float) -> str:
    """A probability in whole percent. A share of draws never shows certainty."""
    if probability >= 0.995:
        return "over 99%"
    return "under 1%" if probability < 0.005 else f"{probability:.0%}"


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
