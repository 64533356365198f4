"""Three rods that feel each other's flow: a Galerkin solve at one shape, a table of shapes, and strokes along it."""
