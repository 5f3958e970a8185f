import gzip
import tarfile

import pytest

from keadaemon._errors import UnreadableError
from keadaemon._reading import NotADocumentError, ReadOptions, check_size
from tests.reading.claims import claimed, record
from tests.reading.clean_copies import read
from tests.reading.packages import tar


def document(body, preamble="", kind="article"):
    return rf"\documentclass{{{kind}}}{preamble}\begin{{document}}{body}\end{{document}}"


def project(main, files, **options):
    """The text, and the paths that were asked for."""
    asked = []

    def read_part(path):
        asked.append(path)
        content = files.get(path)
        return content.encode() if isinstance(content, str) else content

    return " ".join(read("a.tex", main, read_part=read_part, **options).text.split()), asked


@pytest.mark.parametrize(
    "block",
    [
        r"\author{Ann Lee\thanks{A grant.}\\Oxbridge \and Bo Wu\footnotemark[1]\\\texttt{b@c.org}}",
        r"\author{Ann Lee$^{1,\dagger}$ \quad Bo Wu$^2$\\$^1$Oxbridge \quad $^2$Camford}",
        r"\author{Ann Lee\textsuperscript{1}\\ \bf Bo Wu\textsuperscript{2}\\Logic Institute}",
        r"\author{Ann Lee\inst{1}\orcidID{0} \and Bo Wu\inst{2}}\institute{Oxbridge \and Camford}",
        r"\author{\IEEEauthorblockN{Ann Lee}\IEEEauthorblockA{Oxbridge}\IEEEauthorblockN{Bo Wu}}",
        r"\author{Ann~Lee,~\IEEEmembership{Member,~IEEE,} and~Bo~Wu}",
        r"\author{Ann Lee}\affiliation{\institution{Oxbridge}}\email{a@b}\author{Bo Wu}",
        r"\author{\alignauthor Ann Lee\\\affaddr{Oxbridge}\alignauthor Bo Wu\\\email{b@c.org}}",
        r"\author[a]{Ann Lee\corref{c}}\ead{a@b}\author[b]{Bo Wu\fnref{f}}\address[a]{Oxbridge}",
        r"\author*[1]{\fnm{Ann} \sur{Lee}}\author[2]{\fnm{Bo} \sur{Wu}}",
        r"\author{\name Ann Lee \email a@b.org\\\addr Oxbridge \AND \name Bo Wu \email b@c.org}",
        r"\icmlauthor{Ann Lee}{ox}\icmlauthor{Bo Wu}{cam}\icmlaffiliation{ox}{Oxbridge}",
        r"\Author{Ann Lee $^{1}$\orcidA{} and Bo Wu $^{2,}$*}",
    ],
    ids=range(13),
)
def test_the_author_blocks_of_the_common_classes_give_only_names(block):
    assert claimed("a.tex", document("Text.", block), "authors") == ("Ann Lee", "Bo Wu")


def test_front_matter_gives_the_record_and_the_references_do_not():
    preamble = r"\titleformat{\section}{}\title{On Cuts$^*$}\subtitle{A Note}\author{Ann Lee}"
    body = (
        r"\date{May 2019}\doi{10.1000/cut}\begin{abstract}We cut.\end{abstract}"
        r"\begin{keyword}cuts \sep proofs \MSC 03F05\end{keyword}\keywords{cortes, provas}"
        r"\section{One}By \name{Gentzen} too.\bibitem{a}\doi{10.1000/other}"
    )
    source = document(body, preamble)
    assert record("a.tex", source) == (
        *("On Cuts: A Note", ("Ann Lee",), "May 2019"),
        *("10.1000/cut", "We cut.", ("cuts ; proofs",)),
    )
    assert "By Gentzen too." in read("a.tex", source).text
    assert "cortes, provas" in read("a.tex", source).text


@pytest.mark.parametrize("front", [r"\date{\today}", r"\acmYear{2018}\acmDOI{10.1145/nnnnnnn.nn}"])
def test_a_templates_date_and_doi_are_not_claimed(front):
    assert record("a.tex", document("Text.", front))[2:4] == (None, None)


def test_keywords_may_be_a_command_each_and_codes_are_passed_over():
    body = r"\begin{keyword}[class=MSC]\kwd{03F05}\end{keyword}"
    body += r"\begin{keyword}\kwd{cuts}\kwd{proofs}\end{keyword}Text."
    assert read("a.tex", document(body)).declared == ("cuts", "proofs")


def test_a_superscript_is_parted_from_its_word():
    source = r"Proofs\textsuperscript{3} and cuts$^{4,5}$ of 2 m$^2$"
    assert read("a.tex", source).text == "Proofs 3 and cuts 4,5 of 2 m2"


def test_parts_are_read_in_place_and_sought_as_latex_seeks_them():
    body = r"\input{a} \input b \include{c} \subfile{sub/d} \import{e/}{f} \input{\dir/h.tex} end"
    files = {
        "macros.tex": r"\def\dir{g}\def\word{one}\label{",
        "a.tex": r"\word\endinput unseen",
        "b": "two",
        "sub/d.tex": document(r"three \input{i}", kind="subfiles"),
        "sub/i.tex": "four",
        "e/f.tex": r"\subimport{j/}{k}",
        "e/j/k.tex": "five",
        "g/h.tex": "six",
    }
    text, asked = project(document(body, r"\input{macros}"), files)
    assert text == "one two three four five six end"
    assert asked == ["macros.tex", "a.tex", "b.tex", "b", "c.tex", *list(files)[3:]]


def test_nothing_is_asked_for_that_latex_would_not_read_or_that_lies_outside():
    main = "text % \\input{a}\n" + r"\iffalse\input{b}\fi\newcommand{\x}{\input{c}}"
    main += r"\begin{comment}\input{d}\end{comment}\input{../e}\input{/f}\input{}\input{|g}"
    assert project(main, {}) == ("text …", [])
    assert read("a.tex", r"text \input{a}").text == "text"


def test_a_cycle_is_read_once():
    main = r"one \input{b}"
    assert project(main, {"a.tex": main, "b.tex": r"two \input{b}\input{a}"})[0] == "one two"


def test_a_part_inherits_the_encoding():
    main = document(r"\input{b}", r"\usepackage[cp866]{inputenc}")
    assert project(main, {"b.tex": "логика".encode("cp866")})[0] == "логика"


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({f"{n}.tex": rf"\input{{{n + 1}}}" for n in range(30)}, "more than 15 deep"),
        ({f"{n}.tex": rf"\input{{{n + 1}}}" * 10 for n in range(9)}, "over 5000 times"),
        ({"0.tex": r"\input{1}" * 10, "1.tex": "%" * 50_000}, "too large"),
        ({"0.tex": r"\label{"}, r"0\.tex has an unclosed brace"),
        ({"0.tex": bytes(range(256))}, r"binary.* 0\.tex"),
    ],
    ids=range(5),
)
def test_a_project_past_a_limit_or_with_a_bad_part_says_why(files, cause):
    with pytest.raises(UnreadableError, match=cause):
        project(r"text \input{0}", files, max_text_bytes=200_000)


LONG = "sections/" + "x" * 120
SOURCES = {
    "./v2/figure.tex": document("figure " * 99, kind="standalone"),
    "./v2/supplement.tex": document("supplement " * 99),
    "./v2/old.tex": "%" + document("old " * 99),
    "./v2/cuts.tex": document(rf"one \input{{{LONG}}}"),
    f"./v2/{LONG}.tex": "two",
}


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.tar", tar(SOURCES, is_gzipped=False)),
        ("a.tar.gz", tar(SOURCES, form=tarfile.GNU_FORMAT)),
        ("a.tgz", tar(SOURCES)),
        ("2101.00001v2.gz", tar(SOURCES)),
        ("2101.00001v2.gz", gzip.compress(document("one two").encode())),
    ],
    ids=range(5),
)
def test_an_archive_is_read_from_its_main_file(name, data):
    assert read(name, data).text == "one two"


@pytest.mark.parametrize(
    "data",
    [tar({"a.py": "pass"}), tar({"a.tex": "a fragment"}), tar({"a.bin": "x" * 50_000}), b"text"],
    ids=range(4),
)
def test_an_archive_without_a_paper_is_skipped_whatever_its_size(data):
    with pytest.raises(NotADocumentError):
        read("a.tgz", data, max_file_bytes=20_000)


@pytest.mark.parametrize("name", ["a.tar", "a.tar.gz", "a.xml"])
def test_a_file_too_large_to_tell_is_skipped(name):
    with pytest.raises(NotADocumentError, match="too large"):
        check_size(name, 10**9, ReadOptions())


def test_an_archive_that_is_cut_short_is_an_error():
    with pytest.raises(UnreadableError, match="damaged: the archive"):
        read("a.tgz", tar(SOURCES)[:-150])


PLAIN_TAR = tar({"main.tex": document(r"one \input{b}"), "b.tex": "two"}, is_gzipped=False)


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(PLAIN_TAR, compresslevel=0).replace(b"two", b"tow"),
        gzip.compress(PLAIN_TAR)[:-4],
        PLAIN_TAR[:300],
        PLAIN_TAR[:1000],
        PLAIN_TAR[:1024],
        PLAIN_TAR.replace(b"main.tex", b"mean.tex"),
    ],
    ids=["changed text", "cut checksum", "cut header", "cut padding", "lost member", "bad header"],
)
def test_a_damaged_archive_is_neither_read_in_part_nor_skipped(data):
    with pytest.raises(UnreadableError, match="damaged: the archive"):
        read("a.tar", data)
