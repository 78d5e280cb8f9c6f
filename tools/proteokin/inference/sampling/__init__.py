"""Markov chain Monte Carlo: compiling a PyMC model, sampling it with nutpie, and judging the chains."""
