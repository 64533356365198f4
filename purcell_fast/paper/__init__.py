"""Recompute Wiezel & Or, arXiv:1603.02268: its figures, its numbers and its misprints."""
