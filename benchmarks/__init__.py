"""Measurements behind the figures in docs/: `make validate` for accuracy, `make benchmark` for speed."""
