"""An open, timed record of a real swimmer: its replay through the model, and its mean cycle."""
