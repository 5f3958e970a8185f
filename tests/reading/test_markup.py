import html

import pytest
from hypothesis import given
from hypothesis import strategies as st

from keadaemon._errors import UnreadableError
from tests.reading.clean_copies import (
    BODY,
    CLEAN,
    HEADING,
    TITLE,
    assert_like_clean_copy,
    paragraphs,
    read,
)

PHRASES = ("cut elimination", "proof search")
PAGE = f"""<!DOCTYPE html><html><head><title>{TITLE} | Example Site</title>
<style>p {{ color: red }}</style><script>var tracking = "<p>pixel</p>";</script></head>
<body class="has-sidebar"><header><a href="/">Example Site</a></header><nav>Home About</nav>
<div class="top-menu"><a href="/a">Archive</a> <a href="/b">Contact</a></div>
<div class="with-sidebar"><h1>{TITLE}<a class="headerlink" href="#t">¶</a></h1><!-- a comment -->
<p>{BODY[0].replace("ö", "&ouml;").replace("sequent", "<em>seq</em>uent")}<span hidden>no</span>
<h2>{HEADING}</h2><ul><li>{BODY[1].replace("Linear logic", "Linear<br>logic")}</ul>
<table><tr><td>{BODY[2].replace("computation", "compu-" + chr(10) + "  tation")}</table></div>
<div style="display: none">unseen</div><aside>Related</aside><footer>Imprint</footer>"""
MARKDOWN = f"""# {TITLE}

<!-- a comment -->
{BODY[0].replace("sequent calculus", "[sequent calculus](https://example.org/a_(b) 'tip')")}

{HEADING}
---

* {BODY[1].replace("cut elimination", "**cut _elimination_**").replace("Linear", "[Linear][1]")}
* {BODY[2].replace("proof search", "`proof search`")} ![](figure.png)

[1]: https://example.org/linear
"""


def _tex(text):
    for letter, command in {"ö": r"\"{o}", "ï": r"\"\i ", "é": r"{\'e}"}.items():
        text = text.replace(letter, command)
    return text.replace("sequent calculus", r"\calculus{}").replace("proof s", "proof~s")


LATEX = rf"""\documentclass[11pt]{{article}}
\usepackage[utf8]{{inputenc}} % a comment with a {{ in it
\newcommand{{\calculus}}{{sequent \emph{{calculus}}}}
\newcommand{{\be}}{{\begin{{equation}}}}
\def\pair#1#2{{\langle #1, #2\rangle}}
\title[Short]{{Cut Elimination and\\ Efficient Proof Search\thanks{{A grant.}}}}
\begin{{document}}\maketitle
\begin{{abstract}}{_tex(BODY[0])}\end{{abstract}}
\section*{{{HEADING}}}\label{{sec:first}}
\begin{{itemize}}[noitemsep]
\item {_tex(BODY[1]).replace("Linear logic", "{" + chr(92) + "bf Lin%" + chr(10) + "  ear} logic")}
\item \textcolor{{red}}{{{_tex(BODY[2])}}}\index{{unseen}}
\end{{itemize}}
\iffalse unseen \fi\bibliography{{references}}
\end{{document}}
unseen"""


@pytest.mark.parametrize(
    ("name", "source"),
    [("a.html", PAGE), ("saved.txt", PAGE), ("a.MD", MARKDOWN), ("a.tex", LATEX)],
    ids=["html", "html named txt", "markdown", "latex"],
)
@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8", "\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]
)
def test_markup_reads_like_its_clean_twin(name, source, encoding, line_end):
    assert_like_clean_copy(read(name, source.replace("\n", line_end).encode(encoding)))


@pytest.mark.parametrize(
    ("name", "source"), [("a.md", MARKDOWN), ("a.tex", LATEX)], ids=["md", "tex"]
)
def test_non_breaking_spaces_do_not_hide_markup(name, source):
    assert_like_clean_copy(read(name, source.replace(" ", "\xa0")))


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a.html", "<meta charset=koi8-r><p>логика"),
        ("a.tex", r"\usepackage[cp866]{inputenc}\begin{document}логика\end{document}"),
    ],
)
def test_a_declared_encoding_is_believed_unless_the_file_is_utf8(name, source):
    declared = "koi8-r" if name == "a.html" else "cp866"
    assert read(name, source.encode(declared)).text == "логика"
    assert read(name, source).text == "логика"


@pytest.mark.parametrize(
    ("name", "head"),
    [
        (
            "a.html",
            "<title>Site</title><meta name=citation_title content='On Cuts: A Note'>"
            "<meta name=citation_keywords content='cut elimination'>"
            "<meta name=citation_keywords content='proof search'><meta name=keywords content=site>",
        ),
        (
            "a.html",
            "<title>On Cuts: A Note</title>"
            "<meta name=Keywords content='cut elimination,proof search'>",
        ),
        (
            "a.md",
            '---\ntitle: "On Cuts: A Note"\nkeywords: [cut elimination, "proof search"]\n---\n',
        ),
        (
            "a.md",
            "---\ntitle: >\n  On Cuts:\n  A Note\ntags:\n- cut elimination\n- proof search\n...\n",
        ),
        (
            "a.md",
            "+++\ntitle = 'On Cuts: A Note'\n"
            "keywords = [\n  'cut elimination',\n  'proof search',\n]\n+++\n",
        ),
        ("a.md", "# On Cuts: A Note\n\n**Keywords:** cut elimination, proof search\n\n"),
        ("a.tex", r"\title{On Cuts: A Note}\keywords{cut elimination \and proof search}"),
        (
            "a.tex",
            r"\title{On Cuts: A Note}\begin{keyword}cut elimination\sep proof search\end{keyword}",
        ),
    ],
)
def test_title_and_keywords_come_from_metadata(name, head):
    content = read(name, head + BODY[0])
    assert (content.title, content.declared) == ("On Cuts: A Note", PHRASES)
    assert paragraphs(content.text)[-1] == BODY[0]


def test_keywords_written_for_search_engines_are_ignored():
    words = ",".join(f"word{number}" for number in range(50))
    assert read("a.html", f"<meta name=keywords content={words}>text").declared == ()


@pytest.mark.parametrize(
    ("name", "source", "text"),
    [
        ("a.html", f"<pre>{CLEAN}</pre>", CLEAN),
        ("a.html", "one<br><br>two<div>three</div>four", "one\n\ntwo\n\nthree\n\nfour"),
        ("a.html", "<script src='a.js'/>H<sub>2</sub>O boils<sup>1</sup>", "H2O boils 1"),
        ("a.html", "<header><h1>Title</h1></header><p class=menu>On menus", "Title\n\nOn menus"),
        ("a.html", "<article><aside>A footnote</aside></article>", "A footnote"),
        ("a.md", "Use a <script> tag.\n\nMore text.", "Use a <script> tag.\n\nMore text."),
        ("a.md", "Use List<String> here", "Use List<String> here"),
        ("a.md", "a | b\n--|--\none | two", "a\n\nb\n\none\n\ntwo"),
        ("a.md", "---\n\nNo front matter.\n\n---\nText", "No front matter.\n\nText"),
        (
            "a.tex",
            r"$k$-means, the $\lambda$-calculus, $a+b$ \cite[p.~3]{x}",
            "k-means, the λ-calculus, … …",
        ),
        ("a.tex", r"cut\footnote{A note.} rule, 5\% \verb|a%b|", "cut rule, 5% a%b\n\nA note."),
        ("a.tex", r"if \[x\] and \begin{align*}y\end{align*} then", "if … and … then"),
        ("a.tex", r"\def\be{\begin{equation}}\def\ee{\end{equation}}a \be x\ee b", "a … b"),
        ("a.tex", "a \\begin{equation} x \\unknown\n\nb", "a …\n\nb"),
        ("a.tex", r"\begin{tabular}{ll}a & b\\ c\end{tabular}", "a\n\nb\n\nc"),
        ("a.tex", r"Stra\ss e, Fran\c{c}ois, ``so''---yes", 'Straße, François, "so"—yes'),
        ("a.tex", r"\def\a{\a\a}\a costs $5", "costs $5"),
        ("a.tex", "\\iffalse a \\figure b \\else kept \\fi too", "kept too"),
        ("a.tex", "\\newif\\ifx\\let\\ifx\\iffalse\\begin{verbatim}5% $x\\end{verbatim}", "5% $x"),
    ],
    ids=lambda value: value[:20],
)
def test_markup_keeps_what_a_reader_sees(name, source, text):
    assert read(name, source).text == text


@pytest.mark.parametrize(
    ("name", "source", "cause"),
    [
        ("a.html", "<script>render()</script>", "empty"),
        ("a.html", "<div>" * 6000, "nested"),
        ("a.tex", r"Text \begin{equation} x", "unclosed formula"),
        ("a.tex", r"Text \label{x and more", "unclosed brace"),
    ],
    ids=range(4),
)
def test_markup_that_would_lose_its_text_is_refused(name, source, cause):
    with pytest.raises(UnreadableError, match=cause):
        read(name, source)


WRAPPERS = {
    "a.html": (html.escape, "<p>{}</p>", ["{}", "<b>{}</b>", "<a href='x'><i>{}</i></a>"]),
    "a.md": (str, "{}\n\n", ["{}", "**{}**", "[{}](x)", "`{}`"]),
    "a.tex": (
        str,
        "{}\\par ",
        ["{}", "\\emph{{{}}}", "{{\\it {}}}", "\\href{{x%y}}{{{}}}\\label{{z}}"],
    ),
}
WORDS = st.lists(
    st.tuples(st.text("abcéñ", min_size=1, max_size=5), st.integers(0, 11)), min_size=1
)


@pytest.mark.parametrize("name", WRAPPERS)
@given(st.lists(WORDS, min_size=1, max_size=4))
def test_inline_markup_changes_no_word_or_paragraph(name, document):
    escape, block, styles = WRAPPERS[name]
    source = "".join(
        block.format(" ".join(styles[n % len(styles)].format(escape(word)) for word, n in words))
        for words in document
    )
    expected = [" ".join(word for word, _ in words) for words in document]
    assert paragraphs(read(name, source).text) == expected
