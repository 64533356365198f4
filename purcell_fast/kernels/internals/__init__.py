"""All the code that reaches past Numba's public interface, each piece for speed or for a safer cache.

Importing a module here raises ImportError or AttributeError if the installed Numba lacks a hook that it needs.
`kernels.jit` then does without all of them.
"""
