from pathlib import Path

import pytest

from tests.support import Site

FILLER = " ".join(f"Gardens grow tulips and roses in spring number {n}." for n in range(30))
DOCUMENTS = {
    "key.txt": ("Nets\n\nA short note on proof nets.", "proof nets\nlinear logic"),
    "partial.txt": (
        "Search\n\nProof search in a Petri net.",
        "proof search\nPetri net\nlinear logic",
    ),
    "together.txt": (f"Garden\n\n{FILLER} Someone said proof-net once. {FILLER}", "tulips"),
    "apart.txt": (f"Garden\n\nThe proof. {FILLER} A net. The proof again, and a net.", "roses"),
    "cpp.txt": ("Compilers\n\nWe use C++ 3.5, and it's sent by e-mail AND post.", "C++"),
    "sharp.txt": ("Runtimes\n\nWe use C# for the analyses of matrices on GPUs.", "C#"),
    "accents.txt": ("Gödel's café\n\nA naïve view of Straße elimination, by Gödel.", "Gödel"),
}


@pytest.fixture(scope="session")
def shelf(tmp_path_factory):
    """Documents whose keyphrases are, but for one each, their labels."""
    site = Site(tmp_path_factory.mktemp("shelf"), 'keyphrases = 1\nmethod = "kea"')
    for name, (text, labels) in DOCUMENTS.items():
        site.write(name, text)
        site.write(name.replace(".txt", ".key"), labels)
    site.build()
    return site


def described(title, body, authors="", year="", abstract=""):
    fields = {"title": title, "authors": authors and f"[{authors}]", "year": year}
    fields["abstract"] = abstract
    front = "".join(f"{name}: {value}\n" for name, value in fields.items() if value)
    return f"---\n{front}---\n\n{body}\n"


_EELS = described("Eels of the salt marsh", "We counted eels at the weir.", "Ida Pennywort", 2011)
ARCHIVE = {
    "eels.md": _EELS,
    "spare/eels-again.md": _EELS,
    "otters.md": described(
        "Otters and eels", "Otters eat eels at the weir.", "Ida Pennywort, Jon Müller", 2019
    ),
    "herons.md": described(
        "Herons", "Herons stand at the weir, as Pennywort saw.", "Ida Quill, Tom Pennywort", 2004
    ),
    "Hartwell_FieldNotes.txt": "Notes\n\nThe weir was dry.",
    "loutres.txt": "Les loutres\n\n"
    + "Les loutres de la rivière sont dans le weir avec nous. " * 5,
    "page.html": '<title>Peat Gazette</title><meta name="citation_author" content="Orla Fenwick">'
    '<meta name="citation_doi" content="10.5555/peat.77">'
    "<p>The bog grew deeper this year.</p>",
    "als.txt": "Clinics\n\nPeople with ALS were seen by the WHO, and two PDEs were solved.",
    "cited.txt": "Sources\n\nSee Moss et al. for those who study HIV/aids, "
    "keep rats and a wild-type x-ray fly.",
    "mass.txt": "Weights\n\nWe noted body mass, age and an s table.",
    "ringing.txt": "Ringing\n\nBirds were caught, and the stable population was ringed.",
    "animal.txt": "Aside\n\nTulips grow. Tulips fade. So does an animal, said a neighbour.",
    "animation.txt": "Aside\n\nTulips grow. Tulips fade. So does an animation, said a neighbor.",
    "paper.txt": (
        "Drainage of upland fields\n\nR. Tansy\nInstitute of Hydrology, University of Wessex\n"
        f"tansy@example.org\n\n{FILLER} Drains change the hydrology of a slope. {FILLER}\n\n"
        "References\n\n[1] Lichen growth on walls, as seen in the north of the county. 1999.\n"
    ),
    "abstract.md": described(
        "Dunes",
        f"A path leads past marram to the sea. {FILLER} Wind blows. {FILLER} Wind shifts sand.",
        abstract="We show that marram binds a dune.",
    ),
}


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    """Documents with authors, years, copies and a second language."""
    blocked = '["animal", "animation", "neighbour", "neighbor", "weir"]'
    site = Site(tmp_path_factory.mktemp("archive"), f"blocked_phrases = {blocked}")
    for name, text in ARCHIVE.items():
        site.write(name, text)
    for name in ("eels", "spare/eels-again", "otters"):
        site.write(f"{name}.key", "eel fishery\n")
    site.build()
    return site


def stems(found):
    return [Path(hit.path).stem for hit in found.results]
