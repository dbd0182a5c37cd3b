"""What the command line writes: the reading, the tables and the page."""
