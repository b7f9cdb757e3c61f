"""Sections of a report, set as text or as HTML."""

import html
import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ..wording import table

_WIDTH = 92
_INDENT = 11


class Title(NamedTuple):
    text: str


class Paragraphs(NamedTuple):
    """Each with its heading."""

    parts: Sequence[tuple[str, str]]


class Table(NamedTuple):
    """The first row is the header."""

    rows: Sequence[Sequence[str]]
    footer: str = ""


Section = Title | Paragraphs | Table


def as_text(sections: Iterable[Section], reword: Callable[[str], str] = str) -> str:
    """The sections as wrapped lines. `reword` is applied to each paragraph."""
    parts = (_lines(section, reword) for section in sections)
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _lines(section: Section, reword: Callable[[str], str]) -> list[str]:
    if isinstance(section, Title):
        return [section.text]
    if isinstance(section, Table):
        return [*table(section.rows), section.footer] if section.footer else table(section.rows)
    return [
        textwrap.fill(
            reword(text),
            _WIDTH,
            initial_indent=heading.ljust(_INDENT),
            subsequent_indent=" " * _INDENT,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for heading, text in section.parts
    ]


def as_html(sections: Iterable[Section]) -> str:
    """The sections as a fragment for a notebook."""
    # The classes keep a notebook from reading dollar signs in labels as mathematics.
    opening = '<div class="safestrat tex2jax_ignore mathjax_ignore" style="max-width: 55em">'
    return "\n".join([opening, *map(_html, sections), "</div>"])


def _cell(tag: str, text: str, side: str) -> str:
    style = f"text-align: {side}; vertical-align: top; padding: 0.2em 0.6em"
    return f'<{tag} style="{style}">{html.escape(text)}</{tag}>'


def _html(section: Section) -> str:
    if isinstance(section, Title):
        return f"<h4>{html.escape(section.text)}</h4>"
    if isinstance(section, Paragraphs):
        rows = [
            _cell("th", head, "left") + _cell("td", text, "left") for head, text in section.parts
        ]
        footer = ""
    else:
        rows = [
            "".join(
                _cell("td" if i else "th", cell, "right" if j else "left")
                for j, cell in enumerate(row)
            )
            for i, row in enumerate(section.rows)
        ]
        footer = section.footer and f"<p>{html.escape(section.footer)}</p>"
    return (
        "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>" + footer if rows else ""
    )
