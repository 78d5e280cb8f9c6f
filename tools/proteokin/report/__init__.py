"""Results that a biologist can read, check and put in a paper."""
