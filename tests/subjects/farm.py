"""A collection with a vocabulary that has a hierarchy, a cycle, homonyms and awkward labels."""

from keadaemon._indexing.reviews import request_for
from tests.subjects.samples import BASE, PREFIXES

MARKUP = "<script>alert(1)</script>"
VOCABULARY = f"""{PREFIXES}
:crops a skos:Concept; skos:prefLabel "Crops"@en .
:cereals a skos:Concept; skos:prefLabel "Cereals"@en; skos:broader :crops .
:maize a skos:Concept; skos:prefLabel "Maize"@en, "Maïs"@fr; skos:altLabel "Indian corn"@en;
    skos:hiddenLabel "mealies"@en; skos:notation "633.15"; skos:broader :cereals;
    skos:related :silage .
:barley a skos:Concept; skos:prefLabel "Barley"@en, "Orge"@fr; skos:broader :cereals .
:oats a skos:Concept; skos:prefLabel "Oats"@en; skos:broader :cereals .
:silage a skos:Concept; skos:prefLabel "Silage"@en .
:bird a skos:Concept; skos:prefLabel "Cranes (birds)"@en .
:machine a skos:Concept; skos:prefLabel "Cranes (machines)"@en .
:hens a skos:Concept; skos:prefLabel "Hens"@en; skos:broader :eggs .
:eggs a skos:Concept; skos:prefLabel "Eggs"@en; skos:broader :hens .
:zea a skos:Concept; skos:prefLabel "Zea"@en; owl:deprecated true; dct:isReplacedBy :maize .
:spelt a skos:Concept; skos:prefLabel "Spelt"@en; owl:deprecated true .
<javascript:alert(1)> a skos:Concept; skos:prefLabel "{MARKUP}"@en .
"""
MAIZE = "Growing maize\n\nMaize is sown in the spring. The maize is cut when it is ripe.\n"
BARLEY = "Malting barley\n\nBarley is steeped in water, and then the barley is dried.\n"
FILES = {
    "maize.txt": MAIZE,
    "copy.txt": MAIZE,
    "barley.txt": BARLEY,
    **{f"{name}.tsv": f"<{BASE}maize>\n" for name in ("maize", "copy")},
    "barley.tsv": f"<{BASE}barley>\n",
    "harvest.md": "---\ntitle: The harvest\ndate: 2019\n---\nThe yellow cobs were gathered late.\n",
    "harvest.tsv": f"<{BASE}zea>\n",
    "coop.txt": "The coop\n\nIt was built of oak, and is painted every summer.\n",
    "coop.key": "hen\ncranes\njoinery\n",
    "barn.txt": "The barn\n\nIt has a slate roof, and two doors that face the yard.\n",
    "records.bib": "@misc{b, title = {The barn}, keywords = {oats, joinery}}\n",
    "yard.txt": "The yard\n\nIt is paved with flint, and drains into the pond.\n",
}


def build(site):
    """It keeps no suggestions, so that its counts do not depend on the model."""
    (site.home / "farm.ttl").write_text(VOCABULARY)
    site.configure('workers = 1\nvocabulary = "farm.ttl"\nsubjects = 0\n')
    for name, text in FILES.items():
        site.write(name, text)
    site.scan()
    site.perform(request_for(site.ids()["yard.txt"], {"accept": ["<javascript:alert(1)>"]}))
    site.scan()
    return site
