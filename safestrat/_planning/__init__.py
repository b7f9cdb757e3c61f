"""Simulation and design."""
