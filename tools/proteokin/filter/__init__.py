"""Keep the observations that can carry a turnover fit."""
