"""Inputs as users have them, with a known truth."""
