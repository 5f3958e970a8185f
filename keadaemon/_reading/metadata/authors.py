"""People's names: telling them from titles and affiliations, and splitting lists of them."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice, pairwise

from keadaemon._patterns import lazy_pattern
from keadaemon._reading.draft import squeeze, word_set
from keadaemon._reading.metadata.front_matter import fold, is_found

MOST_AUTHORS = 200
_LONGEST_NAME = 100
_LONGEST_LIST = 8000

_PARTICLES = word_set(
    "van von der den de del della di da das do dos du la le los las el al bin ibn ben ter ten te "
    "zu af av op 't y e i st."
)
# Words of titles, addresses and forms, which are next to never in a person's name.
_NOT_IN_NAMES = word_set(
    """the of for in on with from using via at by is are its our your how what why when not and
    für und des les pour dans sur para con por eine einer im zur über new this that towards
    abstract summary keywords key words article paper papers report review reviews research study
    studies case survey approach method methods model models analysis theory system systems data
    science sciences computer computing engineering design learning network networks software
    digital social public general national international global annual technical medical clinical
    health medicine energy water control policy history project program programme process results
    journal letters volume issue series chapter section part page table figure contents appendix
    editor editors editorial author authors name names surname firstname lastname first second last
    user admin administrator owner unknown anonymous default guest staff team office microsoft
    word windows adobe acrobat customer template title version draft final copyright rights
    reserved received accepted published revised submitted available online open access original
    email e-mail mail phone fax tel address street rua rue avenida calle strasse
    bericht road avenue drive box campus building suite
    corresponding correspondence contact thesis dissertation degree master bachelor doctor
    philosophy committee supervisor advisor overview background problem problems notes guide manual
    january february july september october november december monday tuesday wednesday thursday
    friday language languages algorithm algorithms parallel distributed machine neural web
    business market development management performance evidence effects impact role use work
    physics mathematics chemistry economics statistics informatics informatik humanities
    one two three four five early modern future current recent related special main basic
    search proof logic theorem graph graphs test tests tools tool framework structure structures"""
)
_ALSO_SURNAMES = word_set("page street box case early main guest new im sur master last")
_ENDING_OF_A_NOUN = lazy_pattern(
    r"(?<=..)(?:tions?|sions|..ments|...ement|olog(?:y|ies|ie|ical)|ities|ility|ivity|ative"
    r"|ational|ized"
    r"|ically|ungen|ierung|schaft|keit|ción|ciones|ção|ções|ique?s|aphy|metry|ysis|-based)$"
)
_PLACES = lazy_pattern(
    r"\b(?:U\.?S\.?A|UK|United (?:States|Kingdom)|Germany|China|Japan|Canada|Australia|Italy|Spain"
    r"|Netherlands|Sweden|Switzerland|Bra[sz]il|Korea|Denmark|Norway|Finland|Belgium|Austria|Poland"
    r"|Portugal|M[eé]xico|Taiwan|Singapore|Russia|Turkey|Greece|Zealand|Africa|Scotland|Deutschland"
    r"|España|Argentina|Colombia|Chile|Hong Kong|California|Massachusetts|Pennsylvania|Illinois"
    r"|Texas|Ontario|Los Angeles|Las Vegas|Palo Alto|Mountain View|Menlo Park|Ann Arbor"
    r"|Buenos Aires|S[aã]o Paulo|Rio de Janeiro|Tel Aviv|San (?:Diego|Francisco|Jose)"
    r"|Santa (?:Barbara|Clara|Cruz))\b|, (?:France|India|Israel|Ireland|England|Iran)\W*$"
)
_AFFILIATION = lazy_pattern(
    r"\b(?=\w)(?i:(?:univ(?:ersi[td]\w*|\.)|\w*universit[äae]\w*|institu[ti]\w*|istituto"
    r"|d[eé]part[ae]?ment"
    r"\w*|dipartimento|dept|facult\w+|fakultät|facoltà|faculdade|fachbereich|lehrstuhl"
    r"|\w*hochschule"
    r"|laborat\w+|labs?|college|school|[eé]cole|escuela|escola|academy|polit[eé]cnic\w+|polytech\w+"
    r"|hospital|hôpital|\w*klinik\w*|clinic|cent(?:er|re|ro)|\w*zentrum|division|foundation|museum"
    r"|ministry|council|agency|society|association|corporation|company|corp|inc|ltd|gmbh|llc"
    r"|group|librar(?:y|ies)|observatory|consortium|collaboration|technologies|research)\b)"
    r"|\b(?:CNRS|INRIA|Inria|INSERM|MIT|ETH|EPFL|IBM|NASA|CERN|Google|Microsoft|UC)\b|\w@\w"
)
_LEAD = lazy_pattern(
    r"(?:(?:author(?:s|\(s\))?|auteure?s?|autor(?:a|e|es|in|en|\(es\))?|verfasser(?:in)?|name"
    r"|bearbeiter(?:in)?|candidat[eoa]?|student|alumn[oa]|laureand[oa]) ?(?::|$)"
    r"|(?:(?:written|submitted|presented|prepared|posted) )?by\b:?"
    r"|(?:vorgelegt|eingereicht|verfasst) von\b:?|(?:présentée?|soutenue?)\b.{0,50}?\bpar\b ?:?"
    r"|(?:a?presentad[oa]|realizad[oa]) por\b:?|(?:par|por)\b ?:?|(?:von|door):?$) ?",
    re.IGNORECASE,
)
_OTHER_ROLE = lazy_pattern(
    r"\b(?=\w)(?:(?:co-?)?(?:supervis|advis)(?:[eo]rs?|ed|ion)|committee|examiners?|editors?|chair"
    r"|(?:edited|reviewed|approved|translated|communicated|recommended) by|\w*gutachter\w*"
    r"|\w*prüfer\w*|betreu\w+"
    r"|\w+steller(?:in)?|referent\w*|dekan|jury|direct(?:eur|rice|ora?|ion)|dirig[ié]\w+"
    r"|rapporteurs?|encadr\w+|(?:co)?orientadora?|tutora?|relatore|promotor)\b",
    re.IGNORECASE,
)
_DEGREES = lazy_pattern(
    r"\b(?:Prof|Drs?|Dra|Mrs?|Ms|Mme|PD|Dipl|Ing)\b\.?-?(?: ?(?:rer|nat|med|phil|habil|Inf)\.)*"
    r"(?= |Ing)|(?<=[a-z] )(?:MD|MPH|RN|MBA|FRC[A-Z]{1,4})\b|\b\d\d? ?(?:st|nd|rd|th)\b"
    r"|\b(?:Professor|Sir(?= )|Herrn?(?= )|Frau(?= )|Monsieur|Madame"
    r"|Ph\.? ?D|D\.?Phil|M\.?Phil|[BMD]\.?Sc|[BM]\.?Eng|Pharm\.?D|DrPH|Psy\.?D|Ed\.?D|MBBS|MBChB"
    r"|(?:(?:Senior|Student|Life|Graduate|Associate) ){0,2}(?:Member|Fellow)|IEEE|ORCID|iD"
    r"|et al)\b\.?"
)
_DEGREE_LETTERS = lazy_pattern(
    r"(?:M\.?[DSA]|B\.?[SA]|MPH|MBA|MSN|MHS|RN|RD|PT|DO|DDS|DVM|JD|OBE|[FM]R?[AC][A-Z]{1,4}|ID)\.?"
)
_ADDRESS = lazy_pattern(r"[^\s,;]{1,80}@[^\s,;]+|https?://\S+")
_BRACKETS = lazy_pattern(r"\([^()]{0,200}\)|\[[^\[\]]{0,200}\]|<[^<>]{0,200}>|\{[^{}]{0,200}\}")
_NICKNAME = lazy_pattern(r'(?<=[a-z]) [("][A-Z][a-z]{1,12}[)"](?= [A-Z])')
_MARKS = lazy_pattern(r"[\d*∗⁎⋆★†‡§¶‖#?✉¹²³⁰-⁹ᵃ-ᶻ^$+~♦◊♠♣♥☯⊥∥\ufffd\ue000-\uf8ff]+")
_SEPARATOR = lazy_pattern(r"[,;·•∙⋅|&/、，\t\n]| [-–—] |(?:^| )(?:and|AND|And|und|et|и)(?= |$)")
_INITIALS = lazy_pattern(r"(?:-?[^\W\d_]{1,2}\.-?){1,4}[^\W\d_]?|[^\W\d_](?:-[^\W\d_]\.?)?")
_NAME_WORD = lazy_pattern(r"(?:[^\W\d_]\.-?){0,4}(?:[dl]'|[ae]l-)?([^\W\d_]+(?:['-][^\W\d_]+)*)")
_LOOSE_ACCENT = lazy_pattern(r"[´`¨ˆ˜ˇ˘˚˝¸\u0300-\u036f]")
_EAST_ASIAN = lazy_pattern(
    r"[\u3040-\u9fff]{1,3} [\u3040-\u9fff]{1,3}|[\u4e00-\u9fff]{2,4}|[가-힣] ?[가-힣] ?[가-힣]"
)
_GENERATION = lazy_pattern(r"(?:Jr|Sr|JR|II|III|IV)\.?")
_PLACEHOLDER = lazy_pattern(
    r"(?i)(?:(?:first|second|third|last|given|your|the|anonymous|unknown|corresponding|authors?"
    r"|\(s\)|names?|surname|user|admin|administrator|owner|none|null|n/a|staff|one|two) ?){1,4}"
)


def is_affiliation(text: str) -> bool:
    """Whether the text names an institution, a country or an email address."""
    return names_institution(text) or is_found(_PLACES, text[:400])


def names_institution(text: str) -> bool:
    return any(map(_is_affiliation_word, text[:400].split()))


@lru_cache(maxsize=8192)
def _is_affiliation_word(word: str) -> bool:
    return bool(_AFFILIATION.search(word))


def names_other_role(line: str) -> bool:
    """Whether the line introduces a supervisor, an examiner or an editor."""
    return is_found(_OTHER_ROLE, line[:200])


def after_lead(line: str) -> str | None:
    """What follows "by", "Author:" or the like, if the line opens with that."""
    lead = _LEAD.match(line)
    return line[lead.end() :] if lead else None


@lru_cache(maxsize=256)
def is_name(text: str) -> bool:
    """Whether the text has the form of one person's full name."""
    words = text.split()
    if _EAST_ASIAN.fullmatch(text):
        return True
    if not 2 <= len(words) <= 7 or len(text) > _LONGEST_NAME or is_affiliation(text):
        return False
    full = [word for word in words if not _is_initials(word) and word not in _PARTICLES]
    if not 1 <= len(full) <= 5 or words[-1] in _PARTICLES or not words[0][0].isupper():
        return False
    if len(words[-1]) == 1 or (words[0] == "A" and len(full) > 1):
        return False
    return all(map(_is_name_word, full[:-1])) and (
        _is_name_word(full[-1]) or (full[-1].lower() in _ALSO_SURNAMES and full[-1][0].isupper())
    )


def names_in(line: str, run_together: bool = False) -> list[str]:
    """The names that a printed line opens with. An affiliation may follow them, and nothing else.

    `run_together` says that the line may have lost the gaps between its columns.
    """
    lead = after_lead(line)
    has_number = re.search(r"[A-Za-z]{2},? \d{4,}|\d{5}", _ADDRESS.sub("", line[:60]))
    if lead is None and has_number and not names_institution(line):
        return []  # a date or a postal address
    if lead is None and re.match(r"\d{1,2}(?:\.\d?)? \D{1,40}$", line):
        return []  # a numbered heading
    names: list[str] = []
    listed = line if lead is None else lead
    is_inverted = ";" in listed and all(part.count(",") == 1 for part in listed.split(";")[:2])
    if is_inverted and not is_name(listed.partition(",")[0]):
        pieces = split_authors([listed])
    else:
        pieces = _pieces(listed)
    # Among several plain names, an unusual one is a name too.
    is_list = sum(map(is_name, pieces[:4])) >= max(2, len(pieces[:4]) - 1)
    for piece in pieces:
        parted = _part(piece) if run_together and lead is None else []
        if parted or is_name(piece):
            names += parted or [piece]
        elif is_affiliation(piece):
            return names + (_names_before_affiliation(piece) if run_together else [])
        elif is_list and piece.istitle() and 1 < len(piece.split()) < 4:
            names.append(piece)
        elif len(names) < 2 and not (names and names_institution(line)):
            return []
        elif " " in piece or len(names) < 2:
            break
    return names


def is_surely_names(line: str, names: Sequence[str]) -> bool:
    """Two or three capitalised words may be a heading, but not with initials, marks or "by"."""
    if not names:
        return False
    if len(names) > 2 or after_lead(line) is not None or "@" in line:
        return True
    has_initials = any(_is_initials(word) and "." in word for n in names for word in n.split())
    return has_initials or bool(re.search(r"[a-z] ?[*∗†‡¹²³]|[a-z]\d|, (?:Ph\.?D|MD)", line))


def are_common_words(name: str, text: str) -> bool:
    """Whether the text uses the words in small letters, as it would not use a person's name."""
    words = [word for word in name.lower().split() if len(word) > 2 and word not in _PARTICLES]
    # Most of them must be used, so the search ends once half are not.
    unused = (word for word in words if not _is_used(word, text))
    return len(words) > 1 and next(islice(unused, (len(words) - 1) // 2, None), None) is None


def _is_used(word: str, text: str) -> bool:
    first = text.find(f" {word}")
    ends = (" ", "s ", ", ", ". ")
    return first >= 0 and any(text.find(f" {word}{end}", first) >= 0 for end in ends)


def join_wrapped(lines: Iterable[str]) -> str:
    """Lines of names as one list: a line's end parts two names unless it leaves half of one."""
    lines = list(lines)
    joined = lines[:1]
    for line, following in pairwise(lines):
        last = _SEPARATOR.split(_MARKS.sub(",", line))[-1].split()
        first = _SEPARATOR.split(_MARKS.sub(",", following))[0].split()
        is_cut = last and first and not (is_name(" ".join(last)) and is_name(" ".join(first)))
        is_hyphenated = is_cut and line.endswith("-")
        if is_hyphenated and following[0].islower():
            joined[-1] = line[:-1]
        joined += ["" if is_hyphenated else " " if is_cut else ", ", following]
    return "".join(joined)


def split_authors(values: Sequence[str]) -> tuple[str, ...]:
    """The names in fields that are meant to hold authors, so bodies and single names count too."""
    names: list[str] = []
    room = _LONGEST_LIST
    for value in values[:MOST_AUTHORS]:
        value = (after_lead(value) or value)[:room]
        room -= len(value)
        for part in value.split(";"):
            if not (names and ";" in value and names_institution(part.partition(",")[0])):
                names += _declared_names(part.strip(), is_one=len(values) > 1 or ";" in value)
    kept = (name for name in names if 1 < len(name) <= _LONGEST_NAME)
    return tuple(dict.fromkeys(n for n in kept if not _PLACEHOLDER.fullmatch(n)))[:MOST_AUTHORS]


def place_of(name: str, folded_text: str) -> int:
    """Where the text has the surname, or -1."""
    surname = fold(next(w for w in reversed(name.split()) if not _GENERATION.fullmatch(w)))
    return folded_text.find(surname if len(surname) > 3 else fold(name))


def _declared_names(value: str, is_one: bool) -> list[str]:
    """`is_one` says that the source parts its names, so a comma is likely to follow a surname."""
    parts = value.split(" and ")
    if len(parts) > 1 and all(part.count(",") == 1 for part in parts):  # as in BibTeX
        return [name for part in parts for name in _declared_names(part, is_one=True)]
    pieces = _pieces(value)
    if not pieces:
        return []
    if names_institution(pieces[0]):
        return [squeeze(_ADDRESS.sub("", value))]
    is_pair = len(pieces) == 2 and "," in value and not re.search(" and |&", value)
    if is_pair and _is_inverted(pieces[0], pieces[1], is_one):
        return [f"{pieces[1]} {pieces[0]}"]
    people = [piece for piece in pieces if not is_affiliation(piece) and len(piece.split()) < 8]
    if len(people) < len(pieces):  # the towns of an address are not people
        return people[:1] + [piece for piece in people[1:] if is_name(piece)]
    return people


def _is_inverted(surname: str, given: str, is_one: bool) -> bool:
    if is_affiliation(given) or _EAST_ASIAN.fullmatch(surname):
        return False
    is_whole = is_name(surname) and is_name(given)
    return not is_whole or (is_one and "." not in surname)


@lru_cache(maxsize=256)
def _pieces(text: str) -> tuple[str, ...]:
    """The items of a list, without marks, degrees and addresses, and with given names first."""
    text = _NICKNAME.sub("", text[:_LONGEST_LIST].replace("’", "'"))
    text = _DEGREES.sub(",", _ADDRESS.sub(",", _BRACKETS.sub(",", text)))
    # Text taken from TeX's output often has a question mark for each accent.
    text = re.sub(r"(?<=[A-Za-z])\?(?=[a-z])", "", text)
    text = re.sub(r"(?<=[^\W\d_]\.)(?=[A-Z][^\W\dA-Z_]{2})", " ", text)  # "A.B.Surname"
    pieces: list[str] = []
    for raw in _SEPARATOR.split(_MARKS.sub(",", text)):
        words = raw.strip(' :_"()[]').split()
        while words and len(words[-1]) == 1 and not words[-1].isupper() and words[-1] < "\u2e80":
            words.pop()
        if len(words) > 2 and words[0] in ("y", "e"):
            del words[0]
        piece = re.sub(r"(?<=\w{3})\.$", "", " ".join(words))
        if not any(map(str.isalpha, piece)):
            continue
        if pieces and _GENERATION.fullmatch(piece):
            pieces[-1] += f" {piece}"
        elif (
            pieces
            and is_name(pieces[-1])
            and _DEGREE_LETTERS.fullmatch(words[0])
            and (all(map(_DEGREE_LETTERS.fullmatch, words)))
        ):
            continue
        elif pieces and all(map(_is_initials, words)) and "." not in pieces[-1]:
            if "." in piece or not is_name(pieces[-1]):
                pieces[-1] = f"{piece} {pieces[-1]}"
        else:
            pieces += _part_at_conjunction(piece)
    return tuple(pieces)


def _part_at_conjunction(piece: str) -> list[str]:
    """In "Ortega y Gasset" the same word parts nothing."""
    halves = re.split(" (?:y|e|en|og|och|i) ", piece, maxsplit=1)
    return halves if len(halves) == 2 and all(map(is_name, halves)) else [piece]


@lru_cache(maxsize=1024)
def _is_initials(word: str) -> bool:
    return word[0].isupper() and bool(_INITIALS.fullmatch(word))


@lru_cache(maxsize=1024)
def _is_name_word(word: str) -> bool:
    if _GENERATION.fullmatch(word):
        return True
    match = _NAME_WORD.fullmatch(_LOOSE_ACCENT.sub("", word))
    if not match or not match[1][0].isupper():
        return False
    small = match[1].lower()
    return small not in _NOT_IN_NAMES and not _ENDING_OF_A_NOUN.search(small)


def _leading_names(words: list[str], has_middle_name: bool = False) -> tuple[list[str], list[str]]:
    """As many shortest names as the words open with, and the words left over."""
    names, start = [], 0
    for index, word in enumerate(words):
        # In "C. Lee Giles" the word after the initial is not yet the surname.
        first = start + (has_middle_name and _is_initials(words[start]))
        is_particle = word in _PARTICLES or word in ("Van", "Von", "De", "Di", "La", "Le")
        if index > first and not _is_initials(word) and not is_particle:
            if not is_name(name := " ".join(words[start : index + 1])):
                break
            names.append(name)
            start = index + 1
    return names, words[start:]


def _part(piece: str) -> list[str]:
    """Names with only a space between them. Four words with an accent are one Iberian name."""
    words = piece.split()
    names, rest = _leading_names(words)
    if rest or len({_is_initials(name.split()[0]) for name in names}) > 1:
        names, rest = _leading_names(words, has_middle_name=True)
    is_doubtful = "." not in piece and (
        not _PARTICLES.isdisjoint(words) or (len(words) == 4 and not piece.isascii())
    )
    return names if len(names) > 1 and not rest and not is_doubtful else []


def _names_before_affiliation(piece: str) -> list[str]:
    names, rest = _leading_names(piece.split())
    if rest and rest[0] in ("Department", "Dept.", "School", "Faculty", "Division"):
        return names
    return [name for name in names[:1] if "." in name]
