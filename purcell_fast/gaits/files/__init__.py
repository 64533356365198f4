"""A gait from the arrays of a file: choosing its angles, settling their unit, and checking its path."""
