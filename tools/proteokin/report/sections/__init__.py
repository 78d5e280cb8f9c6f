"""One module for each kind of result: its table, figures and methods."""
