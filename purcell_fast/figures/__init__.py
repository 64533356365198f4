"""Matplotlib plots, and the reproduction of the paper."""
