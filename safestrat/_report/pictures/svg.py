"""A picture as an element of a web page."""

from __future__ import annotations

import html
import io
import re
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from . import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In inches, which is the width of the text on A4.
_WIDTH = 7.0


def svg_of(draw: Callable[[Axes], object], height: float, description: str) -> str:
    """Its labels stay text, and it refers to nothing outside itself."""
    import matplotlib
    from matplotlib.figure import Figure

    file = io.StringIO()
    # The salt makes the element's ids the same at every run, and differ between pictures.
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": description, "font.size": 9}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        # The browser supplies the letters that Matplotlib's font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(_WIDTH, height), layout="constrained")
        draw(style.axes(figure.subplots()))
        figure.savefig(
            file, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
        )
    opening = re.search(r'<svg [^>]*(viewBox="[^"]*")[^>]*>', file.getvalue())
    assert opening is not None
    content = re.sub(r'<style.*?</style>|(?<=<g) id="[^"]*"', "", file.getvalue()[opening.end() :])
    return f'<svg {opening[1]} role="img" aria-label="{html.escape(description)}">{content}'
