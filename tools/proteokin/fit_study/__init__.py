"""What all proteins of a study share, and a verdict on each run."""
