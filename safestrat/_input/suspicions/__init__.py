"""Signs that the rows do not mean what the layout says. Each check yields its warnings."""
