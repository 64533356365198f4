"""Matplotlib plots and animations."""
