"""One invented work, as each format would describe it."""

import json

from keadaemon._catalogues.reading import read_catalogue
from keadaemon._reading import ReadOptions

TITLE = "Sorted runs & the café's write load"
AUTHORS = ("Inés Muñoz", "Jan van der Berg")
ABSTRACT = "We merge 50% of the runs, and measure what it costs."
KEYWORDS = ("compaction", "trees, binary")
ITEM = "0b9f6c1e-52d7-4a0e-9c3b-7f1d2e8a4b60"

BIBTEX = r"""@string{jos = "Journal of " # {Storage}}

@Article{munoz2019,
  author   = {Mu{\~n}oz, In\'{e}s and van der Berg, Jan},
  title    = {Sorted {runs} \& the caf{\'e}'s
              write load},
  journal  = jos,
  year     = 2019,
  month    = jun,
  volume   = {7},
  pages    = {11--19},
  doi      = {10.1000/run\_7},
  abstract = "We merge 50% of the runs, and measure what it costs.",
  keywords = {compaction, {trees, binary}},
  shelf    = {B {12}},
}
"""
RIS = f"""TY  - JOUR
ID  - munoz2019
T1  - Sorted runs & the café's
write load
AU  - Muñoz, Inés
AU  - van der Berg,Jan
JF  - Journal of Storage
VL  - 7
SP  - 11
EP  - 19
PY  - 2019/06//
DO  - https://doi.org/10.1000/run_7
N2  - {ABSTRACT}
KW  - compaction
trees, binary
U3  - B 12
ER  -
"""
CSL = json.dumps(
    [
        {
            "id": "munoz2019",
            "type": "article-journal",
            "title": "Sorted <i>runs</i> &amp; the café's write load",
            "author": [
                {"family": "Muñoz", "given": "Inés"},
                {"family": "Berg", "non-dropping-particle": "van der", "given": "Jan"},
            ],
            "container-title": "Journal of Storage",
            "volume": 7,
            "page": "11-19",
            "issued": {"date-parts": [["2019", 6]]},
            "DOI": "10.1000/run_7",
            "abstract": f"<jats:title>Abstract</jats:title><jats:p>{ABSTRACT}</jats:p>",
            "keyword": "compaction; trees, binary",
            "custom": {"shelf": "B 12"},
        }
    ],
    indent=1,
    ensure_ascii=False,
)
CSV = (
    "id,collection,dc.contributor.author,dc.date.accessioned,dc.date.issued,"
    "dc.description.abstract[en],dc.identifier.doi,dc.identifier.uri,dc.subject[en],"
    "dc.subject.ddc,dc.title[en],local.shelf\n"
    f'{ITEM},123/2,"Muñoz, Inés, 1970-||van der Berg, Jan::rp00042::600",2021-03-01T10:00:00Z,'
    f'2019-06,"{ABSTRACT}",10.1000/run_7,http://hdl.handle.net/123/9,"compaction||trees, binary",'
    f"004,{TITLE},B 12\n"
)
ARCHIVE_ITEM = f"""<?xml version="1.0" encoding="utf-8" standalone="no"?>
<dublin_core schema="dc">
  <dcvalue element="title" qualifier="alternative">Tramos ordenados</dcvalue>
  <dcvalue element="title" qualifier="none" language="en">{TITLE.replace("&", "&amp;")}</dcvalue>
  <dcvalue element="contributor" qualifier="advisor">Okafor, Ada</dcvalue>
  <dcvalue element="contributor" qualifier="author">Muñoz,&#x20;Inés</dcvalue>
  <dcvalue element="contributor" qualifier="author">van der Berg, Jan</dcvalue>
  <dcvalue element="date" qualifier="accessioned">2021-03-01T10:00:00Z</dcvalue>
  <dcvalue element="date" qualifier="issued">2019</dcvalue>
  <dcvalue element="identifier" qualifier="doi">doi:10.1000/run_7</dcvalue>
  <dcvalue element="description" qualifier="abstract">{ABSTRACT}</dcvalue>
  <dcvalue element="subject">compaction</dcvalue>
  <dcvalue element="subject" qualifier="other">trees, binary</dcvalue>
  <dcvalue element="identifier" qualifier="uri">https://example.org/handle/123/9</dcvalue>
  <dcvalue element="shelf">B 12</dcvalue>
</dublin_core>
"""
OAI = f"""<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>
<record><header status="deleted"><identifier>oai:example.org:8</identifier></header></record>
<record><header><identifier>oai:example.org:9</identifier></header><metadata>
<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/"
    xmlns:dc="http://purl.org/dc/elements/1.1/">
  <dc:title>{TITLE.replace("&", "&amp;")}</dc:title>
  <dc:creator>Muñoz, Inés</dc:creator><dc:creator>van der Berg, Jan</dc:creator>
  <dc:date>2021-03-01T10:00:00Z</dc:date><dc:date>2019</dc:date>
  <dc:description>Thesis submitted for the degree of Master of Science.</dc:description>
  <dc:description>{ABSTRACT}</dc:description>
  <dc:identifier>info:doi/10.1000/run_7</dc:identifier>
  <dc:subject>compaction; trees, binary</dc:subject><dc:subject>ddc:004</dc:subject>
  <dc:coverage>B 12</dc:coverage>
</oai_dc:dc></metadata></record>
</ListRecords></OAI-PMH>
"""
SAMPLES = {
    "library.bib": BIBTEX,
    "library.ris": RIS,
    "library.json": CSL,
    "library.csv": CSV,
    "dublin_core.xml": ARCHIVE_ITEM,
    "harvest.xml": OAI,
}
DESCRIPTION = (TITLE, AUTHORS, 2019, "10.1000/run_7", ABSTRACT, KEYWORDS)


def catalogue(name, data, known=()):
    data = data.encode() if isinstance(data, str) else data
    return read_catalogue(name, data, ReadOptions(), known)


def records(name, data):
    return [entry.record for entry in catalogue(name, data).entries]


def description(record):
    return record.title, record.authors, record.year, record.doi, record.abstract, record.keywords
