"""The experiments of Turner and Grünwald (2023), on simulated data."""
