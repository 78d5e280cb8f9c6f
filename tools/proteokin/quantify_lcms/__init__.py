"""Concentrations from chromatograms, by inverting a model of the column."""
