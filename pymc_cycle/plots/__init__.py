"""Results in, matplotlib axes out. Nothing here computes a statistic."""
