"""References that share no code with the package, and simulated data."""
