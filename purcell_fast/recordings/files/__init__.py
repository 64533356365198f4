"""Choose a recording among the arrays of a file."""
