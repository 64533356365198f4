"""The models behind one interface, and the strokes and traces that they compute."""
