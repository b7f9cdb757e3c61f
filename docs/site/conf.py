"""Builds the README, the manual and the docstrings into a site. The clone is the source folder."""

import shutil
from pathlib import Path

import safestrat

project = "safestrat"
release = safestrat.__version__
author = "The safestrat contributors"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "docs/methods/*.md", "docs/site/*.rst"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_google_docstring = False
# Several classes have attributes of one name, which must not be taken for links.
napoleon_custom_sections = [("Attributes", "params_style")]


def add_contents(app, name, source):
    """The README's own list of pages becomes the site's, so that there is only one."""
    if name == root_doc:
        links = source[0].partition("## Manual")[2].split("](")[1:]
        pages = [link.partition(".md")[0] for link in links]
        entries = "\n".join([*pages, "docs/methods/*", "docs/site/reference"])
        source[0] += f"\n```{{toctree}}\n:hidden:\n:glob:\n\n{entries}\n```\n"


def add_index(app, error):
    if error is None:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
