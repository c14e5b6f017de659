"""One module for each command, named after it and found by listing this folder.

A module's docstring is its help, the first line being the summary. It defines
`add_arguments(parser)` and `run(args)`. Every module is loaded for `pixrs --help`, so each
imports the rest of pixrs inside `run`. A command fails by raising a `PixrsError`.
"""
