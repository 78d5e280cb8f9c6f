"""Turnover in a cohort: typical values, their spread, and differences between groups."""
