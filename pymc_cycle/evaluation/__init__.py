"""Comparisons of models, forecasts and samplers."""
