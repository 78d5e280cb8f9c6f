"""Which cuts a substrate undergoes, and how fast, from a time series."""
