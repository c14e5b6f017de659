"""Statistics and physical quantities derived from an ensemble."""
