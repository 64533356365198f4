"""Gait files, read into plain arrays."""
