"""The grids on which a test is inverted."""
