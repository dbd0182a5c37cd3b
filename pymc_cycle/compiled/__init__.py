"""Lanes, elementary functions on them, and the one decorator that compiles and caches."""
