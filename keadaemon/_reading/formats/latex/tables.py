"""What LaTeX's commands and environments mean for a document's text."""

import unicodedata

from keadaemon._reading.draft import word_set

# Stands for a formula, citation or cross-reference: no phrase runs across it.
GAP = "…"
# Stands between the blocks of two authors.
NEXT_AUTHOR = "\x03"
# Stands for wide space between names on one line.
NEXT_NAME = "\x04"

ACCENTS = dict(
    zip(
        "`'^~=u.\"rHvdck",
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328",
        strict=True,
    )
)

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
GREEK = {
    command: unicodedata.lookup(f"GREEK {case} LETTER {name.replace('lambda', 'lamda')}")
    for name in _GREEK.split()
    for command, case in ((name, "SMALL"), (f"var{name}", "SMALL"), (name.title(), "CAPITAL"))
}

_LETTERS = "ss ae AE oe OE o O aa AA l L S P"
_MARKS = (
    "textendash textemdash slash textbackslash textquoteright textquotesingle textunderscore "
    "copyright cdot textperiodcentered textbullet og fg glqq grqq"
)
SYMBOLS = {
    **GREEK,
    **{character: character for character in "&%$#_{}"},
    **dict.fromkeys(
        [" ", "\n", "\t", ",", ";", ":", "quad", "qquad", "space", "enspace", "newblock"], " "
    ),
    **dict.fromkeys(["ldots", "dots", "textellipsis"], "…"),
    **dict.fromkeys(["par", "and", "And", "AND"], "\n\n"),
    **dict.fromkeys(["newline", "linebreak"], "\n"),
    **{name: name for name in ("TeX", "LaTeX", "BibTeX", "i", "j")},
    **dict(zip(_LETTERS.split(), "ßæÆœŒøØåÅłŁ§¶", strict=True)),
    **dict(zip(_MARKS.split(), "–—/\\''_©··•«»\"\"", strict=True)),
    "LaTeXe": "LaTeX",
    "sep": "; ",
    **dict(zip(["dag", "dagger", "ddag", "ddagger", "ast", "star"], "††‡‡**", strict=True)),
    "eg": "e.g.",
    "ie": "i.e.",
}

# The arguments of commands, a letter each: (k)eep, (d)rop, a (p)aragraph of its own, (n)ote,
# (t)itle, (s)ubtitle, (a)uthors, a(b)stract, a list of key(w)ords, one keyword (e)ntry, (y)ear or
# date, DO(i), (r)aised, (o)ptions and nothing else.
# Any other command vanishes and leaves its arguments as text.
ARGUMENTS = {
    **dict.fromkeys(
        word_set(
            "part chapter section subsection subsubsection paragraph subparagraph caption "
            "frametitle"
        ),
        "p",
    ),
    **dict.fromkeys(
        word_set(
            "label index input include includeonly includegraphics usepackage RequirePackage "
            "documentclass documentstyle bibliography bibliographystyle addbibresource vspace "
            "hspace pagestyle thispagestyle pagenumbering color thanks email inst institute "
            "affiliation affil address orcid orcidID titlerunning authorrunning markright nocite "
            "hyphenation cline cmidrule graphicspath hypersetup lstset geometry usetikzlibrary "
            "tikzset theoremstyle subjclass ccsdesc selectlanguage phantom newcounter stepcounter "
            "lstinputlisting todo captionsetup linespread IEEEauthorblockA fancyhead fancyfoot "
            "lhead chead rhead lfoot cfoot rfoot fancyhf enlargethispage newlength acmISBN "
            "setcopyright IEEEauthorrefmark IEEEmembership IEEEcompsocitemizethanks affaddr fnref "
            "corref tnoteref thanksref fntext cortext tnotetext ead authornote titlenote orcidlink "
            "altaffiliation altaffilmark affiliations homepage curraddr urladdr shorttitle "
            "shortauthors icmltitlerunning AuthorNames numberofauthors pacs acmPrice authormark"
        ),
        "d",
    ),
    **dict.fromkeys(
        word_set(
            "setlength addtolength setcounter addtocounter newtheorem markboth rule fontsize "
            "DeclareMathOperator numberwithin addtocontents icmlaffiliation "
            "icmlcorrespondingauthor icmlsetsymbol altaffiltext"
        ),
        "dd",
    ),
    **dict.fromkeys(
        ["newenvironment", "renewenvironment", "definecolor", "addcontentsline"], "ddd"
    ),
    **dict.fromkeys(
        word_set(
            "href hyperlink hypertarget textcolor colorbox foreignlanguage parbox raisebox "
            "scalebox rotatebox"
        ),
        "dk",
    ),
    **dict.fromkeys(["multicolumn", "multirow", "resizebox"], "ddk"),
    **dict.fromkeys(["footnote", "footnotetext", "marginpar"], "n"),
    **dict.fromkeys(
        word_set("keywords Keywords KEYWORDS IEEEkeywords icmlkeywords palavraschave"), "w"
    ),
    **dict.fromkeys(["keyword", "kwd"], "e"),
    **dict.fromkeys(word_set("title Title TITLE icmltitle titulo"), "t"),
    **dict.fromkeys(word_set("author Author AUTHOR authors authorsnames autor name"), "a"),
    **dict.fromkeys(word_set("abstract Abstract ABSTRACT abst"), "b"),
    **dict.fromkeys(word_set("date acmYear pubyear copyrightyear"), "y"),
    **dict.fromkeys(word_set("doi DOI acmDOI"), "i"),
    **dict.fromkeys(["textsuperscript", "up"], "r"),
    "footnotemark": "o",
    "icmlauthor": "ad",
    "subtitle": "s",
    **dict.fromkeys(["hyperref", "makebox", "framebox"], "k"),
    "texorpdfstring": "kd",
}
REFERENCES = word_set(
    "ref eqref pageref autoref cref Cref vref nameref cite citep citet citealp citealt citeauthor "
    "citeyear shortcite parencite textcite autocite footcite Citet ensuremath"
)
DEFINITIONS = word_set(
    "newcommand renewcommand providecommand DeclareRobustCommand def gdef edef let"
)

# Environments with no prose in them, with text to be taken as it is, and with arguments to drop.
FORMULAS = frozenset(
    name + star
    for name in word_set("align alignat displaymath eqnarray equation flalign gather math multline")
    for star in ("", "*")
)
DROPPED = word_set(
    "comment filecontents pgfpicture "
    "picture prooftree pspicture tikzcd tikzpicture CCSXML IEEEeqnarray"
)
VERBATIM = frozenset(["verbatim", "Verbatim", "lstlisting", "minted"])
KEYWORD_LISTS = frozenset(["keyword", "keywords", "IEEEkeywords"])
ENVIRONMENT_ARGUMENTS = {
    **dict.fromkeys(
        word_set(
            "tabular longtable array minipage thebibliography multicols subfigure otherlanguage"
        ),
        "d",
    ),
    **dict.fromkeys(["tabularx", "tabular*", "wrapfigure", "list"], "dd"),
}
# Within an author block: what parts one author from the next, names on a line, and a name from
# its address.
IN_AUTHORS = {
    **dict.fromkeys(word_set("and And AND alignauthor name IEEEauthorblockN"), NEXT_AUTHOR),
    **dict.fromkeys(word_set("quad qquad hfill enspace"), NEXT_NAME),
    "addr": "\n",
}
# Within a keyword list, these begin the codes of a classification.
CLASSIFICATIONS = word_set("MSC PACS JEL")
STATEMENTS = word_set("theorem lemma definition proposition corollary example remark")
