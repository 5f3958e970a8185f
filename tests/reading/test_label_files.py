import base64
import random
import textwrap

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from keadaemon._errors import UnreadableError
from keadaemon._reading import (
    MAX_LABEL_BYTES,
    NotADocumentError,
    ReadOptions,
    clean_text,
    format_labels,
    read_labels,
)

PHRASES = ("cut elimination", "lógica lineal", "C++")
LINES = "\n".join(PHRASES)
ANNIF = "".join(f"<http://example.org/p{n}>\t{phrase}\n" for n, phrase in enumerate(PHRASES))
SECRET = random.Random(0).randbytes(48)
ARMOURED = f"-----BEGIN EXAMPLE KEY-----\n{base64.b64encode(SECRET).decode()}\n-----END-----\n"


def read(data, name="paper.key"):
    return read_labels(name, data.encode() if isinstance(data, str) else data, ReadOptions())


def labels(data, name="paper.key"):
    try:
        return read(data, name).phrases
    except NotADocumentError:
        return None


@pytest.mark.parametrize(
    "data",
    [
        *(LINES.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        LINES.replace("\n", "\r"),
        "\r\n  cut \xa0elimination \r\n\r\n\tlo\u0301gica lineal\nCut Elimination\nC++\x1a",
        "; ".join(PHRASES),
        ";".join(PHRASES) + ";\n",
        ", ".join(PHRASES) + ".\n",
        ",".join(PHRASES),
        ",\n".join(PHRASES),
        "\t".join(PHRASES),
        '"cut elimination","lógica lineal","C++"',
        "cut elimination; lógica lineal\nC++",
        "cut elimination;lógica lineal\nC++",
        "cut elimination; lógica\n  lineal; C++",
        "Keywords: cut elimination, lógica\n\tlineal,\n\tC++.",
        " cut elimination\n lógica lineal\n C++",
        ANNIF.replace("<", "").replace(">", ""),
        "Keywords: " + ", ".join(PHRASES),
        "# chosen in March\n- " + "\n- ".join(PHRASES),
        "cut elimination\t3\nlógica lineal\t2\nC++\t1\n",
        ANNIF,
    ],
)
def test_labels_are_read_as_people_type_them(data):
    assert labels(data) == PHRASES


@pytest.mark.parametrize(
    "data",
    [
        ANNIF,
        ANNIF.encode("utf-16"),
        ANNIF.replace("<", "").replace(">", ""),
        ANNIF.replace("<", '"').replace(">\t", '",'),
        ANNIF.replace("\t", ";"),
        ANNIF.replace("http", "HTTP", 1),
        f"Subjects\n\nuri\tlabel\n{ANNIF}",
        ANNIF.replace("lineal", "lineal\0"),
        ANNIF.replace("lógica lineal", '"lógica\tlineal"'),
        "".join(f"{phrase}\t<urn:example>\n" for phrase in PHRASES),
        f"uri\tlabel\n{ANNIF}",
        ANNIF.replace("\n", "\t51.1\n"),
    ],
)
def test_annif_subjects_are_labels(data):
    assert labels(data, "paper.TSV") == PHRASES


@pytest.mark.parametrize(
    "phrases",
    [
        ("trees, binary", "sorting"),
        ("pre-", "conditions"),
        ("Na,K-ATPase",),
        ("(0;1)-matrices", "1,25-dihydroxyvitamin-D3-receptor"),
        ("private key", "secret sharing", "BRCA1/BRCA2/TP53/CHEK2"),
    ],
)
def test_punctuation_within_a_phrase_is_kept(phrases):
    assert labels("\n".join(phrases)) == phrases


@pytest.mark.parametrize("name", ["paper.key", "paper.tsv"])
def test_subjects_are_known_by_their_uris_with_or_without_a_label(name):
    found = read("<http://example.org/a>\tlogs\nhttp://example.org/b,c\ttrees\n<urn:x:d>\n", name)
    assert found.subjects == ("http://example.org/a", "http://example.org/b,c", "urn:x:d")
    assert found.phrases == ("logs", "trees")


@pytest.mark.parametrize(
    "phrase",
    [
        *("[11C]raclopride", "[3+2] annulation", "[1,2,4]triazole", "{111} facets"),
        *("Nrf2/Keap1/NQO1/mTORC1", "H3K4me3/H3K27me3/H3K9ac", "CD4+CD25+Foxp3+CD127low cells"),
        *("CGAS-STING-TBK1-IRF3", "TLR4-JAK2-ERK1-BCL2 axis", "RAS/RAF/MEK/ERK/p90RSK/eIF4E"),
        *("CH3NH3PbI3/TiO2/Al2O3", "CoCrFeMnNiAlTiVMoNbZr", "Bi2Sr2CaCu2O8/La2Zr2O7"),
        *("InceptionResNetV2Model", "getElementsByTagNameNS", "READING IN KEY STAGE 2"),
        *("*-algebra", "A* search", "risk/benefit analysis", "Design/methodology", "t(9;22)"),
    ],
)
def test_technical_names_are_labels(phrase):
    assert labels(f"{phrase}\nreview\n") == (phrase, "review")


@pytest.mark.parametrize("separator", [", ", "; "])
def test_a_list_that_an_editor_wrapped_is_joined(separator):
    phrases = tuple(f"merge policy number {number}" for number in range(9))
    assert labels(textwrap.fill(separator.join(phrases), 76)) == phrases


@pytest.mark.parametrize("line", ["MH  - *Liver/blood", "Liver/di [Diagnosis]", "Liver/*chirurgie"])
def test_mesh_is_read_as_databases_print_it(line):
    assert labels(f"{line}\nHumans") == ("Liver", "Humans")


def test_mesh_headings_lose_their_stars_and_qualifiers():
    data = "*Liver/drug effects\nAsthma/*prevention & control\nCarcinoma, Renal Cell / surgery*\n"
    assert labels(data + "Sleep*\n") == ("Liver", "Asthma", "Carcinoma, Renal Cell", "Sleep")


@pytest.mark.parametrize(
    ("name", "data", "reason"),
    [
        ("a.key", ARMOURED, "secret key"),
        ("a.key", b"PK\x03\x04", "zip"),
        ("a.tsv", "http://example.org/a\t200\nhttp://example.org/b\t404\n", "rows"),
    ],
)
def test_a_file_that_is_passed_over_says_why(name, data, reason):
    with pytest.raises(NotADocumentError, match=f"not taken for labels: .*{reason}"):
        read(data, name)


@pytest.mark.parametrize("data", [b"", b"\n \n", b"\xef\xbb\xbf"])
@pytest.mark.parametrize("name", ["paper.key", "paper.tsv"])
def test_an_empty_file_has_no_labels(name, data):
    assert labels(data, name) == ()


@pytest.mark.parametrize(
    "data",
    [
        ARMOURED,
        ARMOURED.encode("utf-16"),
        f"Bag Attributes\n  friendlyName: caf\xe9\n{ARMOURED}".encode("latin-1"),
        "PuTTY-User-Key-File-3: none\nComment: example\n",
        base64.b64encode(SECRET),
        f'"{base64.urlsafe_b64encode(SECRET[:32]).decode()}"',
        SECRET.hex(),
        "ABCD1-EFGH2-IJKL3-MNOP4",
        b"\x30\x82\x04\xa4\x02\x01\x00" + SECRET,
        b"PK\x03\x04Index/Document.iwa" + b"x" * MAX_LABEL_BYTES,
        '<?xml version="1.0"?><presentation/>',
        str(list(SECRET)),
        "sJc4+TIMPqZD0/ciCjs/ExiA",
        "otpauth://totp/Example?secret=JBSWY3DP",
        "postgres://reader:swordfish@db.example.org/papers",
        f"https://example.org/hooks/{base64.b64encode(SECRET, b'ab').decode()}",
    ],
    ids=range(16),
)
def test_keys_and_decks_are_not_label_files(data):
    assert labels(data) is None


@pytest.mark.parametrize("size", [16, 32, 64, 256])
@pytest.mark.parametrize("spell", [bytes, base64.b64encode, bytes.hex])
def test_random_keys_are_not_label_files(size, spell):
    assert {labels(spell(random.Random(seed).randbytes(size))) for seed in range(100)} == {None}


@pytest.mark.parametrize("rows", [2, MAX_LABEL_BYTES // 5])
def test_an_ordinary_table_is_not_a_label_file(rows):
    data = "name\tcount\n" + "größe\t3\n" * rows
    assert labels(data.encode()[: MAX_LABEL_BYTES + 1], "results.tsv") is None


def test_a_table_in_an_unknown_code_page_is_not_reported():
    assert labels("имя\tчисло\nлогика\t3\n".encode("cp1251"), "results.tsv") is None


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("phrase\n" * (MAX_LABEL_BYTES // 6), "too large"),
        ("word " * 100, "not a list of phrases"),
        ("теория доказательств\nлогика\n".encode("cp1251"), "ambiguous encoding"),
    ],
    ids=range(3),
)
def test_an_unusable_label_file_says_why(data, cause):
    with pytest.raises(UnreadableError, match=cause):
        labels(data)


PIECE = st.sampled_from(
    [
        *',;"#-·<>|. 1',
        "a",
        "B",
        "é",
        "Keywords: ",
        "%PDF-",
        "<a:b>",
        "http://a",
        "*Ab/blood",
        SECRET.hex(),
    ]
)
PHRASE = st.lists(PIECE | st.characters(), max_size=3).map(
    lambda pieces: " ".join(clean_text(" ".join("".join(pieces).split())).split())
)


@given(st.lists(PHRASE.filter(lambda p: any(map(str.isalnum, p))), unique_by=str.casefold))
@example(["trees, binary"])
@example(["a,", "b"])
@example(['"a" or "b"'])
@example(["lÃ³gica"])
def test_written_labels_are_read_back_exactly(phrases):
    assert labels(format_labels(phrases)) == tuple(phrases)


def test_ordinary_labels_are_written_as_kea_writes_them():
    assert format_labels(PHRASES) == f"{LINES}\n".encode()


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_spreadsheets_cell_may_hold_a_line_end(end):
    rows = ['<http://e.org/1>\t"tidal\npower"', '<http://e.org/2>\t"a', '<http://e.org/3>\tb"']
    assert tuple(labels(end.join(rows), "paper.tsv")) == ("tidal power", '"a', 'b"')
