"""The sequence for a population's mean effect."""
