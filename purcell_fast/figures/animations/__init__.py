"""GIFs of a stroke, and of a replayed recording."""
