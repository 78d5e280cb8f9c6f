"""Measurements behind the figures in docs/: `make validate` for accuracy, `make benchmark` for speed."""

from proteokin.runtime.environment import prepare_environment

prepare_environment()
