"""Pictures of results. They need Matplotlib: install the extra ``safestrat[plot]``.

Each function but `summary` draws on the axes that it is given, or on new ones, and returns them.
"""

from ._report.pictures.courses import bands, evidence, power
from ._report.pictures.figures import forest, summary

__all__ = ["bands", "evidence", "forest", "power", "summary"]
