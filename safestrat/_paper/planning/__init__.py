"""Simulation of the paper's procedures, and the design of its open-ended test."""
