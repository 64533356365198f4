"""From a recording to its mean cycle: find the cycles, lay them over one another, and fit one path."""
