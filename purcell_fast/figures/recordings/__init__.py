"""Figures of a recording: its replay, and its cycles."""
