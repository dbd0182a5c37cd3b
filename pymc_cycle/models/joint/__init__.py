"""The trend-cycle model with indicators: one cycle from several series of any frequency."""
