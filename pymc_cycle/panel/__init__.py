"""Many series at once: their fits, a folder that remembers them, and one page."""
