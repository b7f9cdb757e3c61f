"""The bridge to R."""

from pathlib import Path


def r_bridge() -> str:
    """The R code's path, for ``source(reticulate::import("safestrat")$r_bridge())``."""
    return str(Path(__file__).with_name("safestrat.R"))
