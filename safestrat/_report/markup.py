"""The elements of a web page. Whatever goes into them stays text."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import is_dataclass
from html import escape
from importlib import resources
from typing import Any

from .._base import checks
from .._base.findings.sections import Table
from .._base.version import __version__
from .._base.wording import printable
from .._trial.settings import in_use
from .pictures import style
from .pictures.svg import svg_of


def document(title: str, body: Iterable[str]) -> str:
    css = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"{element('title', title)}\n<style>\n{css}</style>\n</head>\n<body>",
            # The classes keep a notebook from reading dollar signs in labels as mathematics.
            '<div class="safestrat tex2jax_ignore mathjax_ignore">',
            *body,
            "</div>\n</body>\n</html>\n",
        ]
    )


def element(tag: str, content: str, kind: str = "") -> str:
    """One element of HTML. Its content stays text, and `kind` is its class."""
    opening = f'{tag} class="{kind}"' if kind else tag
    return f"<{opening}>{escape(printable(content))}</{tag}>"


def paragraph(heading: str, content: str, kind: str = "") -> str:
    """A paragraph that begins with its heading in bold."""
    opening = f'<p class="{kind}">' if kind else "<p>"
    return f"{opening}{element('b', heading + '.')} {escape(printable(content))}</p>"


def table(cells: Table, kind: str = "wide") -> str:
    head, *rows = (
        "".join(element("td" if i else "th", cell) for cell in row)
        for i, row in enumerate(cells.rows)
    )
    body = "".join(f"<tr>{row}</tr>\n" for row in rows)
    footer = element("p", cells.footer) if cells.footer else ""
    content = f"<thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody>"
    return f'<div class="{kind}"><table>{content}</table></div>{footer}'


def figure(draw: Callable[[Any], object], height: float, caption: str) -> Iterator[str]:
    """A picture with its caption; nothing without Matplotlib."""
    if style.has_matplotlib():
        yield f"<figure>{svg_of(draw, height, caption)}{element('figcaption', caption)}</figure>"


def _setting(value: Any) -> str:
    """An outcome's description lists only what was given."""
    if is_dataclass(value):
        return "; ".join(f"{name} {_setting(own)}" for name, own in in_use(vars(value)).items())
    return checks.listed(value, 100) if isinstance(value, tuple) else repr(value)


def settings_table(settings: Mapping[str, Any], checksum: str, more: Mapping[str, str]) -> str:
    """With the version, and the checksums."""
    rows = {name: _setting(value) for name, value in settings.items()}
    rows |= {"version": f"safestrat {__version__}", "checksum of the settings": checksum, **more}
    return table(Table([["Setting", "Value"], *rows.items()]), "settings")
