"""How a record finds its document, and which record a document takes."""

import os
import unicodedata

import pytest

from keadaemon._catalogues.record import Record
from keadaemon._indexing.record_matching import Candidate, Evidence, Match, best, document_keys
from keadaemon._records import Metadata

DOCUMENTS = {
    "/lib/files/1/paper.pdf": Metadata("Tides in Estuaries", doi="10.1000/Tide"),
    "/lib/files/2/paper.pdf": Metadata("Introduction"),
    "/lib/old/2/paper.pdf": Metadata("Introduction"),
    unicodedata.normalize("NFD", "/lib/Müller 2019.pdf"): Metadata("Dünen: ein Überblick"),
    "/lib/item/thesis.pdf": Metadata("A thesis", doi="10.1000/thesis"),
    "/lib/item/license.txt": Metadata("Deposit licence"),
    "/elsewhere/far.pdf": Metadata("Far away", doi="10.1000/far"),
}
PATHS = list(DOCUMENTS)


def lookup(key, top):
    return [
        Candidate(number, path, bytes([number]), metadata.doi)
        for number, metadata in enumerate(DOCUMENTS.values())
        if key in document_keys(path := os.fsencode(PATHS[number]), metadata)
        and path.startswith(top.rstrip(b"/") + b"/")
    ]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"files": ("files/2/paper.pdf",), "doi": "10.1000/tide"}, {1: Evidence.PATH}),
        ({"files": ("../elsewhere/far.pdf",)}, {6: Evidence.PATH}),
        ({"files": ("C:/Users/x/Zotero/FILES/2/Paper.PDF",)}, {1: Evidence.PATH_ENDING}),
        ({"files": ("/home/x/storage/AB12/Müller 2019.pdf",)}, {3: Evidence.FILE_NAME}),
        ({"files": ("/x/y/paper.pdf",), "doi": "10.1000/THESIS"}, {4: Evidence.DOI}),
        ({"title": "DÜNEN. Ein Überblick"}, {3: Evidence.TITLE}),
        ({"title": "Tides in estuaries", "doi": "10.1000/other"}, {}),
        ({"title": "Far away", "doi": "10.1000/far", "files": ("far.pdf", "/etc/passwd")}, {}),
    ],
)
def test_a_record_finds_a_document_by_the_surest_evidence(given, expected):
    match = Match(Record(**given), b"/lib/library.bib", lookup)
    assert (match.evidence, match.ambiguity) == (expected, None)


@pytest.mark.parametrize(
    ("given", "ambiguity"),
    [
        ({"title": "Introduction"}, "its title fits 2 documents"),
        ({"files": ("D:/pdf/paper.pdf",)}, "its file name fits 3 documents"),
    ],
)
def test_a_record_that_fits_several_texts_takes_none(given, ambiguity):
    match = Match(Record(**given), b"/lib/library.bib", lookup)
    assert (match.evidence, match.ambiguity) == ({}, ambiguity)


def test_an_archive_items_record_describes_its_folder_but_for_the_licence():
    match = Match(Record(describes_folder=True), b"/lib/item/dublin_core.xml", lookup)
    assert match.evidence == {4: Evidence.FOLDER}


def test_a_document_takes_the_surest_and_nearest_record_unless_two_works_tie():
    one, two = Record(title="Chapter one"), Record(title="Chapter two")
    far, near = b"/lib/a.bib", b"/lib/in/z.bib"
    assert best([(Evidence.TITLE, near, one, 1), (Evidence.DOI, far, two, 2)]) == 2
    assert best([(Evidence.PATH, far, one, 1), (Evidence.PATH, near, two, 2)]) == 2
    assert best([(Evidence.PATH, far, one, 1), (Evidence.PATH, far, one, 2)]) == 1
    assert best([(Evidence.PATH, far, one, 1), (Evidence.PATH, far, two, 2)]) is None
