"""Strokes of any body of three links whose joints are on springs, or driven by torques."""
