"""Estimation that several tools share."""
