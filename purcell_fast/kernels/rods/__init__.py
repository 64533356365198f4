"""Rods that feel each other's flow: a Galerkin solve for G and W, a table of them, and strokes along it."""
