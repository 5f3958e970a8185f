"""Names, affiliations and notices give no phrases, and stay searchable."""

from dataclasses import replace

import pytest

from keadaemon._indexing.phrase_source import for_extraction
from keadaemon._reading import ReadOptions, describe_text, read_document
from keadaemon._records import Metadata
from keadaemon._settings import Settings

BODY = (
    "Abstract\n\nEelgrass meadows slow the waves that reach a shore, and trap the silt that they "
    "carry. We mapped eelgrass meadows in nine bays, and measured the height of the waves behind "
    "each one for a whole winter."
)
HEAD = "Eelgrass Meadows Calm the Shore\n\nMarit J. Halvorby and T. Okonkwell\n\n"


def left_for_phrases(text, method="kea-plus"):
    content = describe_text(text)
    return for_extraction(content.text, content.boilerplate, Settings(method))


@pytest.mark.parametrize(
    ("text", "gone"),
    [
        (f"{HEAD}{BODY} See Halvorby (2031), and Okonkwell.", "Halvorby Okonkwell"),
        (
            f"{HEAD}Department of Tides, University of Skerry, Norway\nmh@skerry.example\n\n{BODY}",
            "Skerry Tides",
        ),
        (
            f"Journal of Shallow Water, Vol. 4\n\nResearch Article\n\n{HEAD}{BODY}",
            "Shallow Article",
        ),
        (f"{HEAD}Received 4 May 2031; accepted 9 June 2031\n\n{BODY}", "Received June"),
        (
            f"{HEAD}{BODY}\n\nThis work is licensed under a Creative Commons licence. Reproduction "
            "is permitted if the source is cited.\n\nThe waves fell.",
            "Commons Reproduction",
        ),
        (f"{HEAD}{BODY} © 2031 Wrackline Press. All rights reserved.", "Wrackline reserved"),
        (
            f"{HEAD}{BODY}"
            + " The tide rose." * 2000
            + "\n\nDownloaded from https://x.example by Skerry Library",
            "Skerry",
        ),
    ],
    ids=["names", "affiliation", "masthead", "dates", "licence", "copyright", "stamp at the end"],
)
def test_what_is_left_out(text, gone):
    left = left_for_phrases(text)
    assert [word for word in gone.split() if word in left or word not in text] == []
    assert left.lstrip().startswith("Eelgrass Meadows Calm the Shore")
    assert BODY in left
    assert left_for_phrases(text, "kea") == describe_text(text).text


@pytest.mark.parametrize("affiliations", [1, 12])
def test_a_text_without_line_breaks_keeps_its_abstract(affiliations):
    address = "Department of Tides, University of Skerry, Norway, " * affiliations
    text = " ".join(f"{HEAD}{address} mh@skerry.example {BODY * 30}".split())
    assert left_for_phrases(text).count("nine bays") == 30


def test_a_surname_that_is_a_word_of_the_subject_stays():
    text = f"Wood Decay in Piers\n\nAlma K. Wood and P. Stone\n\n{BODY}"
    text += " Wood rots. Stone lasts, and stone is dear."
    left = left_for_phrases(text)
    assert ("Wood rots" in left, "Stone lasts" in left, "Alma" in left) == (True, True, False)


def test_a_paper_about_a_notice_keeps_its_subject():
    text = f"Nobody Reads the Terms of Use\n\n{BODY} The terms of use of nine sites were long."
    assert "terms of use of nine sites" in left_for_phrases(text)


def test_in_an_index_the_names_are_found_and_are_no_keyphrases(site):
    site.write("a.txt", f"{HEAD}{BODY}" + " Halvorby and Okonkwell agree." * 5)
    site.build()
    (document,) = site.index.documents()
    assert not [k.phrase for k in document.keyphrases if "Halvorby" in k.phrase]
    assert (site.finds("Halvorby"), document.authors[0]) == (["a.txt"], "Marit J. Halvorby")
    assert "Marit J. Halvorby and T. Okonkwell" in site.run("query", "eelgrass").out
    site.run("check")


def test_phrases_come_from_the_same_text_whether_or_not_details_are_sought():
    text = f"{HEAD}May 2031\ndoi:10.5555/eel.7\n\n{BODY}\n\n© 2031 Wrackline Press.".encode()
    full, brief = (
        read_document("a.txt", text, ReadOptions(with_details=wanted)) for wanted in (True, False)
    )
    assert (full.metadata.year, full.metadata.doi) == (2031, "10.5555/eel.7")
    assert brief == replace(full, metadata=Metadata(full.title, authors=full.metadata.authors))


def test_a_notice_inside_other_words_is_none():
    assert "acc by" in left_for_phrases(f"{HEAD}{BODY} We scaled acc by the depth.")
    assert "CC BY" not in left_for_phrases(f"{HEAD}{BODY} It is under CC BY terms.")
