"""Results as a notebook shows them. All text is escaped, so users' names stay text."""

from html import escape
from typing import TypeAlias

import pandas as pd

Block: TypeAlias = str | list[str] | pd.DataFrame


class WholeTable(pd.DataFrame):
    """A small table that prints every column, where pandas would drop the middle ones."""

    def __repr__(self) -> str:
        return str(self.to_string())


def notebook_html(title: str, *blocks: Block) -> str:
    """A title over paragraphs, lists and tables; empty ones are left out."""
    body = "".join(_block(block) for block in blocks if len(block))
    # These classes keep Jupyter from reading "$" as mathematics.
    start = '<div class="tex2jax_ignore mathjax_ignore" style="max-width: 60em">'
    return f"{start}<p><strong>{escape(title)}</strong></p>{body}</div>"


def _block(block: Block) -> str:
    if isinstance(block, pd.DataFrame):
        numbered = isinstance(block.index, pd.RangeIndex) and block.index.start == 0
        return str(
            block.to_html(float_format="{:,.2f}".format, na_rep="–", border=0, index=not numbered)
        )
    if isinstance(block, list):
        return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in block)}</ul>"
    return f"<p>{escape(block)}</p>"
