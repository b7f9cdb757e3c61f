"""Joining the evidence of the strata."""
