"""The Python in the README, the manual and the docstrings runs."""

import doctest
import re

import pytest

import rr2sat
import rr2sat.cpmpy
from conftest import ROOT


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_a_page_print_what_it_shows(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0))
    assert outcome.attempted > 0 and outcome.failed == 0


@pytest.mark.parametrize("module", [rr2sat, rr2sat.cpmpy])
def test_the_examples_of_a_docstring_do_too(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted > 0 and outcome.failed == 0
