"""The one way in: every source, in every layout, becomes the same rows of counts."""
