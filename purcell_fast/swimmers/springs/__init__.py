"""Joints on springs, and joints driven by torques."""

from purcell_fast.swimmers.springs.model import Sprung

__all__ = ["Sprung"]
