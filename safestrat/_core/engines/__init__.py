"""The loop over blocks, and the paper's test and sequences that run in it."""
