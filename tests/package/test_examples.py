"""Every example in the README, the manual and the docstrings runs, and prints what it shows."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import pytest

import safestrat as ss
from support.samples import ROOT
from support.shell import safestrat

matplotlib.use("agg")

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MODULES = [
    importlib.import_module(module.name)
    for module in pkgutil.walk_packages(ss.__path__, "safestrat.")
    if "_core" not in module.name
]
DOCSTRINGS = [
    test for module in MODULES for test in doctest.DocTestFinder().find(module) if test.examples
]


def code_blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def failures(test):
    return (
        doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        .run(test, clear_globs=False)
        .failed
    )


@pytest.mark.parametrize("test", DOCSTRINGS, ids=lambda test: test.name)
def test_docstrings(test):
    assert failures(test) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page):
    assert not code_blocks(page, "python"), "write Python examples as pycon, so that they are run"
    text = "\n".join(code_blocks(page, "pycon"))
    assert failures(doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)) == 0
    for block in code_blocks(page, "sh"):
        for command in re.findall(
            r"^(?:.*\.venv/bin/)?safestrat ((?:.*\\\n)*.*)", block, re.MULTILINE
        ):
            done = safestrat(*shlex.split(command.replace("\\\n", " ")))
            assert (done.code, done.err) == (0, ""), command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


@pytest.mark.skipif(not (ROOT / "src_cython").is_dir(), reason="the sources are not at hand")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_files_that_a_page_names_exist(page):
    folders = ("", "safestrat", "safestrat/_endpoints/rates", "src_cython/kernels")
    roots = [ROOT / folder for folder in (*folders, "src_cython/safestrat/_core")]
    for name in re.findall(r"`([\w/]+\.(?:pyx?|h|R))`", page.read_text(encoding="utf-8")):
        assert any((root / name).is_file() for root in roots), name


def test_one_version_everywhere():
    lines = {
        ROOT / "CHANGELOG.md": "## {}",
        ROOT / "CITATION.cff": "version: {}",
        Path(ss.r_package(), "DESCRIPTION"): "Version: {}",
    }
    for path, line in lines.items():
        assert line.format(ss.__version__) in path.read_text(encoding="utf-8").splitlines()
