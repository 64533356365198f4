"""What a gait is, the built-in ones, and gait files."""
