"""The way in: from a file or a frame to rows whose columns have roles."""
