"""Forward mathematics: arrays in, arrays out."""
