"""The physics and its integration: Numba only, on floats and arrays."""
