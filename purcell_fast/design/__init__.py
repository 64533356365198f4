"""Free-form gait optimisation."""
