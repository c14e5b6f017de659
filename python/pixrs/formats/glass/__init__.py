"""GLASS input: Python scripts, which are read as data and never executed."""
