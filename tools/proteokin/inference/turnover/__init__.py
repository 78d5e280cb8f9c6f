"""The turnover fit of one protein. `model.py` states the model."""
