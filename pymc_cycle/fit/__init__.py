"""The model classes, `CycleFit` and the saved format."""
