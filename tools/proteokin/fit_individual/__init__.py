"""Turnover of each protein in each subject and fluid."""
