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
