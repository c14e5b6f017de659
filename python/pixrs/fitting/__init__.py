"""Runs: preparing a spec, sampling it, saving, resuming and spreading the work."""
