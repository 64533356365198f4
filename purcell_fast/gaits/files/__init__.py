"""Gait files, read into plain arrays and written from them."""
