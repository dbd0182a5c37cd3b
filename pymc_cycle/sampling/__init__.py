"""Step methods, their adaptation, and running chains."""
