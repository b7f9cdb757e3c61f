"""The one place that holds the version, but for the R package's DESCRIPTION."""

__version__ = "1.3.0"
