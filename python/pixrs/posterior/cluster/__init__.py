"""The posterior of a cluster. docs/clusters.md describes the model and the method."""
