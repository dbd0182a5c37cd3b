"""What every model provides, and one folder for each model."""
