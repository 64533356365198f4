"""Strokes of any body whose joints follow the gait."""
