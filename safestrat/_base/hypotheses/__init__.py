"""Null hypotheses, the scales that they are on, and the core's engines for them."""
