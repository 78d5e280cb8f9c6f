"""Plasma, CSF and the hidden CNS together."""
