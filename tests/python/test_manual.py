"""Runs the Python of the README, the docs, the docstrings and the examples."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ugen

ROOT = Path(__file__).parents[2]
PAGES = [
    page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```pycon" in page.read_text()
]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_runs_as_shown(page):
    """Its `pycon` blocks are one session. A time and an instruction set may differ."""
    os.symlink(ROOT / "systems", "systems")
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text(), re.DOTALL))
    text = re.sub(r"(?m)^[\d.]+ s on the CPU \(.*?\)", "0... s on the CPU (...)", text)
    text = re.sub(r"\n\n(?!>>>|\Z)", "\n<BLANKLINE>\n", text)
    session = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    failed, tried = doctest.DocTestRunner(optionflags=FLAGS).run(session)
    assert tried and not failed


def test_all_that_is_public_has_a_docstring_that_runs():
    runner, names = (
        doctest.DocTestRunner(optionflags=FLAGS),
        {name: getattr(ugen, name) for name in ugen.__all__},
    )
    for name, own in {"ugen": ugen, **names}.items():
        assert own.__doc__, name
        runner.run(doctest.DocTestParser().get_doctest(own.__doc__, {"ugen": ugen, **names}, name, None, 0))
    assert runner.tries > 5 and not runner.failures


def test_the_stubs_match_the_compiled_module():
    ran = subprocess.run(
        [sys.executable, "-m", "mypy.stubtest", "ugen._native"], capture_output=True, check=False
    )
    assert ran.returncode == 0, ran.stdout.decode()
    assert (Path(ugen.__file__).parent / "py.typed").exists()


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda script: script.name)
def test_an_example_prints_what_the_manual_shows_and_draws_a_picture(script):
    ran = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    printed = ran.stdout
    assert "IncompleteWarning" not in ran.stderr
    assert printed.strip() and printed in (ROOT / "docs" / "examples.md").read_text()
    (picture,) = Path().glob(f"{script.stem}.*")
    assert picture.stat().st_size > 1000 and (ROOT / "docs" / "pictures" / picture.name).exists()
