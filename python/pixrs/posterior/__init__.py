"""The posterior sampler: maps drawn from a stated prior and a likelihood."""
