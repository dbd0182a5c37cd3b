"""The mathematics of the model, on plain arrays."""
