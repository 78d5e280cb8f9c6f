"""Reading and writing the files that tools exchange."""
