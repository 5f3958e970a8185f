"""Subjects as indexers write them: by URI, or as a MeSH heading with its star and qualifiers."""

import re

_URI = re.compile(r"(?i)<[^<>\s:]+:[^<>\s]+>|(?:https?://|urn:|info:)[^<>\s]+")
# MeSH's subheadings, with those that it has retired.
_QUALIFIERS = frozenset(
    re.split(
        r",\s*",
        """abnormalities, administration & dosage, adverse effects, agonists,
        analogs & derivatives, analysis, anatomy & histology, antagonists & inhibitors,
        biosynthesis, blood, blood supply, cerebrospinal fluid, chemical synthesis,
        chemically induced, chemistry, classification, complications, congenital,
        contraindications, cytology, deficiency, diagnosis, diagnostic imaging, diagnostic use,
        diet therapy, drug effects, drug therapy, economics, education, embryology, enzymology,
        epidemiology, ethics, ethnology, etiology, genetics, growth & development, history,
        immunology, injuries, innervation, instrumentation, isolation & purification,
        legislation & jurisprudence, manpower, metabolism, methods, microbiology, mortality,
        nursing, organization & administration, parasitology, pathogenicity, pathology,
        pharmacokinetics, pharmacology, physiology, physiopathology, poisoning,
        prevention & control, psychology, radiation effects, radiography, radionuclide imaging,
        radiotherapy, rehabilitation, secondary, secretion, standards,
        statistics & numerical data, supply & distribution, surgery, therapeutic use, therapy,
        toxicity, transmission, transplantation, trends, ultrasonography, ultrastructure, urine,
        utilization, veterinary, virology""",
    )
)


def is_uri(text: str) -> bool:
    return bool(_URI.fullmatch(text))


def main_heading(phrase: str) -> str:
    """ "Kidney" of "*Kidney/pathology". "*-algebra", "A*" and "input/output" stay as they are."""
    if "/" not in phrase and "*" not in phrase:
        return phrase
    heading, *rest = (part.strip() for part in phrase.split("/"))
    # A heading starts with a capital or a digit, which "risk/benefit analysis" does not.
    is_heading = re.match(r"[\W\d]*[A-Z]|\d|[a-z]+[- ][A-Z\d]", heading)
    # A star vouches for qualifiers in any spelling, and so in MeSH's translations.
    is_starred = re.match(r"\*[^\W_]{2}", heading) or any(
        re.match(r"\*[^\W\d_]{3}", q) for q in rest
    )
    if rest and (is_starred or (is_heading and all(map(_is_qualifier, rest)))):
        phrase = heading
    # MEDLINE puts the star first, and PubMed's pages put it last.
    return re.sub(r"^\*(?=[^\W_]{2}|\d|[A-Z]-)(?!.*\*)|(?<=[a-z]{3})\*$", "", phrase)


def _is_qualifier(text: str) -> bool:
    name = re.sub(r"^[a-z]{2} \[(.*)\]$", r"\1", text.strip("* "))  # Ovid's "di [Diagnosis]"
    return name.lower().replace(" and ", " & ") in _QUALIFIERS
