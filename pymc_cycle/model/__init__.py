"""Priors, the scan distribution and the PyMC model."""
