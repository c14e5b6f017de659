"""The posterior of galaxy lenses that share H0 and a mean slope. docs/galaxies.md has the method.

Each lens is sampled alone (`particles`), which gives its likelihood of the two shared numbers
(`evidence`). Those are drawn from the product (`joint`), then a galaxy for each lens, and that is
laid on its pixels (`pixels`).
"""
