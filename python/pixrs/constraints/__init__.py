"""From a lens to its polytope: the pixel grid, the unknowns, and the rows that bound them."""
