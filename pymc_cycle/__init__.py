"""Probabilistic business-cycle analysis on PyMC."""
