"""`pixrs app`: a page on which to model a lens by hand, and the server behind it.

The page holds the lens file as plain data, a *draft*, and sends it whole after each change. The
server keeps it, fits it, and turns the ensemble into numbers and lines.
"""
