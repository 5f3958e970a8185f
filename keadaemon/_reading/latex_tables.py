"""What LaTeX's commands and environments mean for a document's text."""

import unicodedata

# Stands for a formula, citation or cross-reference: no phrase runs across it.
GAP = "…"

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

SYMBOLS = {
    **GREEK,
    **{character: character for character in "&%$#_{}"},
    **dict.fromkeys([" ", "\n", "\t", ",", ";", ":", "quad", "qquad", "space", "enspace"], " "),
    **dict.fromkeys(["ldots", "dots", "textellipsis"], "…"),
    **dict.fromkeys(["par", "and", "And", "AND"], "\n\n"),
    **dict.fromkeys(["newline", "linebreak"], "\n"),
    **{name: name for name in ("TeX", "LaTeX", "BibTeX", "i", "j")},
    **dict(zip("ss ae AE oe OE o O aa AA l L S P".split(), "ßæÆœŒøØåÅłŁ§¶", strict=True)),
    **{
        "textendash": "–",
        "textemdash": "—",
        "slash": "/",
        "textbackslash": "\\",
        "LaTeXe": "LaTeX",
    },
    **{"textquoteright": "'", "textquotesingle": "'", "textunderscore": "_", "copyright": "©"},
    **{"sep": "; ", "cdot": "·", "textperiodcentered": "·", "textbullet": "•", "newblock": " "},
    **{"og": "«", "fg": "»", "glqq": '"', "grqq": '"', "eg": "e.g.", "ie": "i.e."},
}

# The arguments of commands, a letter each: (k)eep, (d)rop, a (p)aragraph of its own, (n)ote,
# (t)itle, key(w)ords. Any other command vanishes and leaves its arguments as text.
ARGUMENTS = {
    **dict.fromkeys(
        "part chapter section subsection subsubsection paragraph subparagraph caption subtitle "
        "author frametitle abstract".split(),
        "p",
    ),
    **dict.fromkeys(
        "label index input include includeonly includegraphics usepackage RequirePackage "
        "documentclass documentstyle bibliography bibliographystyle addbibresource vspace hspace "
        "pagestyle thispagestyle pagenumbering color date thanks email inst institute affiliation "
        "affil address orcid orcidID titlerunning authorrunning markright nocite hyphenation cline "
        "cmidrule graphicspath hypersetup lstset geometry usetikzlibrary tikzset theoremstyle "
        "subjclass ccsdesc selectlanguage phantom newcounter stepcounter lstinputlisting todo "
        "captionsetup linespread IEEEauthorblockA fancyhead fancyfoot lhead chead rhead lfoot "
        "cfoot rfoot fancyhf enlargethispage newlength acmDOI acmISBN setcopyright".split(),
        "d",
    ),
    **dict.fromkeys(
        "setlength addtolength setcounter addtocounter newtheorem markboth rule fontsize "
        "DeclareMathOperator numberwithin addtocontents".split(),
        "dd",
    ),
    **dict.fromkeys(
        ["newenvironment", "renewenvironment", "definecolor", "addcontentsline"], "ddd"
    ),
    **dict.fromkeys(
        "href textcolor colorbox foreignlanguage parbox raisebox scalebox rotatebox".split(), "dk"
    ),
    **dict.fromkeys(["multicolumn", "multirow", "resizebox"], "ddk"),
    **dict.fromkeys(["footnote", "footnotetext", "marginpar"], "n"),
    **dict.fromkeys(["keywords", "keyword", "Keywords", "kwd", "IEEEkeywords"], "w"),
    **dict.fromkeys(["hyperref", "makebox", "framebox"], "k"),
    "title": "t",
    "texorpdfstring": "kd",
}
REFERENCES = frozenset(
    "ref eqref pageref autoref cref Cref vref nameref cite citep citet citealp citealt citeauthor "
    "citeyear shortcite parencite textcite autocite footcite Citet ensuremath".split()
)
DEFINITIONS = frozenset(["newcommand", "renewcommand", "providecommand", "DeclareRobustCommand"])

# Environments with no prose in them, with text to be taken as it is, and with arguments to drop.
DROPPED = frozenset(
    "align alignat comment displaymath eqnarray equation filecontents flalign gather math multline "
    "picture prooftree pspicture tikzcd tikzpicture CCSXML IEEEeqnarray".split()
)
VERBATIM = frozenset(["verbatim", "Verbatim", "lstlisting", "minted"])
KEYWORD_LISTS = frozenset(["keyword", "keywords", "IEEEkeywords"])
ENVIRONMENT_ARGUMENTS = {
    **dict.fromkeys(
        "tabular longtable array minipage thebibliography multicols subfigure otherlanguage".split(),
        "d",
    ),
    **dict.fromkeys(["tabularx", "tabular*", "wrapfigure", "list"], "dd"),
}
STATEMENTS = frozenset("theorem lemma definition proposition corollary example remark".split())
