"""From a lens to its polytope: the data and the priors as named rows."""
