"""Read series from files as statistics offices publish them.

The steps, in order: ``files`` (with ``text``, ``workbook`` and ``native``) gives grids of cells;
``layout`` finds the dates and turns each grid so that they run down; ``timeline`` dates each row;
``columns`` lists the series; ``choice`` picks among them; ``assemble`` (with ``numbers`` and
``resampling``) builds a Series. ``read`` runs them all, or ``by_hand`` in place of the middle four.
"""

from pymc_cycle.data.reading.read import read_series, read_table

__all__ = ["read_series", "read_table"]
