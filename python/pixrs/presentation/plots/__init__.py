"""Figures, drawn with matplotlib. `pixrs.plot` holds the public names."""
