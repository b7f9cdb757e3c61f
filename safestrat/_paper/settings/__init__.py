"""The settings of a procedure, and their translation for the core."""
