import pytest

from tests.reading.claims import claimed, record
from tests.reading.clean_copies import read

YAML = """---
# written by hand
Title: On Cuts  # provisional
subtitle: 'A #1 Note'
author:
  - name: Ann Lee
    affiliation: Logic Unit
  - Bo Wu^2^
date: 2019-03-01
doi: 10.1000/cut
abstract: |
  We cut.
keywords:
tags:
  - cuts # main
  # - dropped
  - no
---
"""
TOML = """+++
title = "On Cuts" # provisional
subtitle = 'A #1 Note'
authors = [{name = "Ann Lee"}, {given = "Bo", family = "Wu"}]
date = 2019-03-01
doi = "10.1000/cut"
abstract = '''
We cut.'''
keywords = []
[taxonomies]
tags = ["cuts", # main
  "no"]
+++
"""


@pytest.mark.parametrize(
    "front", [YAML, TOML, YAML.replace("date:", "other: a: b\ndate:")], ids=["yaml", "toml", "bad"]
)
def test_front_matter_gives_the_record(front):
    assert record("a.md", front + "Text.") == (
        *("On Cuts: A #1 Note", ("Ann Lee", "Bo Wu"), "2019-03-01"),
        *("10.1000/cut", "We cut.", ("cuts", "no")),
    )


@pytest.mark.parametrize("other", ["", "a: " + "[" * 3000, "a: !!python/name:os.system", "a: *b"])
def test_a_title_with_a_bare_colon_survives_any_other_field(other):
    source = f"---\ntitle: Cuts: A Note # draft\n{other}\n---\nText."
    assert claimed("a.md", source, "title") == "Cuts: A Note"


def test_the_description_is_in_the_text():
    assert read("a.md", "---\ndescription: On cuts\n---\nText").text == "On cuts\n\nText"


def test_pandocs_superscripts_are_parted_from_words_outside_code():
    assert read("a.md", "proofs^3^ and `x^3^`").text == "proofs 3 and x^3^"
