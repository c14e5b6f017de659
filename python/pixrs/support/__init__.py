"""Errors, text, files and progress: what every other folder uses."""
