"""Protein abundances from transitions, by a linear mixed model."""
