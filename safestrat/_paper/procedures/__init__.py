"""The tests and confidence sequences."""
