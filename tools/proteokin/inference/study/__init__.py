"""What all proteins of a study share, and how it is learned from them."""
