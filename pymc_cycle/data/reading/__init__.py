"""Read series from files as statistics offices and data vendors publish them.

Each step is taken once, and `read` runs them in order:

1. Cells. `files` opens a path or an address, and `text` or `native` gives a `grid` for each sheet.
2. Blocks. `axes` finds the lines of dates, and `blocks`, with `stacks`, cuts a sheet into tables.
3. Dates and names. `timeline` dates a block's rows, and `columns` lists its series, with `roles`,
   `groups` and `headings`. `catalogue` gathers those of all blocks, with their `legends`, and
   `choice` picks among them.
4. One series. `assemble` puts its `values` on their periods, and `doubts` looks them over.

`by_hand` stands in for steps 2 and 3 when the user dates a column.
"""

from pymc_cycle.data.reading.read import list_series, read_series, read_table

__all__ = ["list_series", "read_series", "read_table"]
