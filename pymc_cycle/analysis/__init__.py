"""Draws in, labelled results out."""
