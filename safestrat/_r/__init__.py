"""The bridge to R."""

from pathlib import Path


def r_bridge() -> str:
    """The R code's path, for ``source(reticulate::import("safestrat")$r_bridge())``."""
    return str(Path(__file__).with_name("safestrat.R"))


def r_package() -> str:
    """The R package's folder, for ``install.packages(folder, repos = NULL, type = "source")``."""
    return str(Path(__file__).with_name("safestrat"))
