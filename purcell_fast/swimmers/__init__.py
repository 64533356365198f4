"""A body, the fluid that resists it and the drive that bends it; and the strokes and traces that they give."""
