"""The general vocabulary of title pages: labels, headings, mastheads and notices."""

import re
import unicodedata
from functools import lru_cache
from itertools import filterfalse
from operator import itemgetter

from keadaemon._patterns import lazy_pattern
from keadaemon._reading.draft import word_set

_FUNCTION_WORDS = (
    word_set(
        "a an the of for in on to and or with by from using via under over through as at into "
        "between towards among during after versus"
    ),
    word_set("de des du la le les et en pour dans sur par un une au aux à chez entre"),
    word_set("de del la el los las en para y con por un una a al sobre entre"),
    word_set("de da do das dos em e para com por um uma a o os as na no nas nos ao à sobre entre"),
    word_set("der die das des dem den und für von mit zur zum zu in im ein eine einer am auf bei"),
    word_set("di del della dei delle per il la le e in a un una con nel nella"),
    word_set("van het de voor een en in op met"),
)
CONNECTIVES = frozenset[str]().union(*_FUNCTION_WORDS)

# These three are matched against folded text, so that letter spacing and accents do not matter.
_LABEL = lazy_pattern(
    r"(?:original(?:e|es)?|research|review|regular|full|length|short|brief|rapid|special|invited"
    r"|featured?|scientific|technical|clinical|systematic|mini|empirical|conference|working|white"
    r"|discussion|position|topical|accepted|author|authors|peerreviewed|open|access|articles?"
    r"|papers?|reports?|communications?|contributions?|investigations?|letters?|notes?|manuscript"
    r"|editorial|commentary|perspectives?|viewpoint|opinion|essay|casereport|casestudy|protocol"
    r"|studyprotocol|methodology|datadescriptor|bookreviews?|totheeditor|preprint|postprint|draft"
    r"|version|final|issue|journalpreproofs?|inpress|uncorrected|proof|checkforupdates|crossmark"
    r"|forpeerreview(?:only)?|personalcopy|(?:nih|hhs)public|confidential|titlepage"
    r"|articulos?|artigos?|articolo|de|investigacion|revisao|revision|recherche|pesquisa|dossier"
    r"|originalarbeit(?:en)?|originalien|ubersicht(?:sarbeit)?|aufsatze?|beitrag"
    r"|internerbericht|rapports?"
    r"|(?:phd|msc|bsc|doctoral|masters?|bachelors?|honou?rs|senior|diploma|inaugural)?"
    r"(?:thesis|dissertation)|(?:master|bachelor|diplom|doktor|abschluss|haus|seminar)arbeit"
    r"|habilitationsschrift|proefschrift|(?:these|tesis?|tese|memoire|dissertacao)"
    r"(?:d[ei](?:doctorat|doctorado|laurea|doutorado|mestrado|master|maitrise)|doctoral)?"
    r"|trabajo(?:de)?finde(?:grado|master)){1,4}(?:no)?\d{0,8}"
)
_SECTION = lazy_pattern(
    r"(?:\d{1,2}|[ivx]{1,3})?(?:abstract|(?:executive|author)?summary|introduction|background"
    r"|(?:tableof)?contents|acknowledge?ments?|references|bibliography|keywords|highlights|preface"
    r"|foreword|graphicalabstract|articleinfo(?:abstract)?|(?:materialsand)?methods|results"
    r"|discussion|conclusions?|motivation|relatedwork|declaration|listof(?:figures|tables)"
    r"|resumen?|resumo|riassunto|zusammenfassung|kurzfassung|samenvatting|einleitung|inleiding"
    r"|inhalt(?:sverzeichnis)?|introduc(?:cion|ao)|introduzione|sommaire|tabledesmatieres|indice"
    r"|remerciements|danksagung|agradecimi?entos|chapter\d+)"
)
_MASTHEAD = lazy_pattern(
    r"^(?:(?:the )?(?:[\w-]+ ){0,3}(?:journal|annals|proceedings|bulletin|transactions|archives"
    r"|zeitschrift|revista|revue|rivista|cahiers|cuadernos|jahrbuch) (?:of|on|for|für|d[eiu]s?)\b"
    r"|(?:revista|revue|rivista|acta|procedia|zeitschrift|lecture notes in) "
    r"|(?:\S+ ){0,5}(?:journal|letters|quarterly|magazine|newsletter|proceedings|press)$)"
    r"|\b(?=\w)(?:(?:working|discussion) papers?\b|(?:paper|report) series\b|[ep]?-?is[sb]n\b"
    r"|(?:international|annual|\d+(?:th|st|nd|rd)) (?:\S+ ){0,2}(?:conference|symposium|workshop)"
    r"|vol(?:\.|ume|umen)? ?\d|doi\b|arxiv:|journal homepage)|https?:|www\.|©",
    re.IGNORECASE,
)
_DEGREE_STATEMENT = lazy_pattern(
    r"^(?:(?:an? )?(?:thesis|dissertation)$|(?:submitted|presented) (?:to|in|by|for)\b"
    r"|(?:doctor|master|bachelor)(?:'?s)? (?:of|in|thesis|degree)\b|docteur d"
    r"|(?:thèse|mémoire|tesis|tese|dissertação|trabajo|trabalho) (?:de |pr[eé]sent|apresent)"
    r"|(?:spécialité|discipline|école doctorale|corso di|tesi di|programa de)\b)"
    r"|\b(?=\w)(?:partial (?:fulfil|satisf)|for the (?:degree|award)|zur erlangung\b"
    r"|(?:thesis|dissertation) (?:submi|pre)|studiengang\b|pour (?:l'obtention|obtenir)"
    r"|en vue de l'obtention|para (?:optar|obtener|(?:a )?obtenção))",
    re.IGNORECASE,
)
_REFERENCES = lazy_pattern(
    r"\n(?:\d{1,2}\.? )?(?:references|bibliograph(?:y|ie)|works cited|literature cited|références"
    r"|refer[eê]ncias|bibliograf[ií]a|literatur(?:verzeichnis)?):? ?\n",
    re.IGNORECASE,
)
_NOT_ALPHANUMERIC = lazy_pattern(r"[\W_]+")
_ASCII_MARKS = bytes(byte for byte in range(128) if not chr(byte).isalnum())
_LONGEST_LABEL = 70


@lru_cache(maxsize=1024)
def is_found(pattern: re.Pattern[str], line: str) -> bool:
    """Each line of a title page is asked the same by the rules for titles, names and notices."""
    return bool(pattern.search(line))


def fold(text: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    if text.isascii():
        return text.encode().translate(None, _ASCII_MARKS).lower().decode()
    return _NOT_ALPHANUMERIC.sub("", unicodedata.normalize("NFKD", text).casefold())


def is_label(line: str) -> bool:
    """Whether the line only names a kind of document, as "Research Article" does."""
    return len(line) < _LONGEST_LABEL and bool(_LABEL.fullmatch(fold(line)))


def is_section_heading(line: str) -> bool:
    return len(line) < _LONGEST_LABEL and bool(_SECTION.fullmatch(fold(line)))


def is_masthead(line: str) -> bool:
    """Whether the line names a journal, a series or a meeting, or gives an address for it."""
    return is_found(_MASTHEAD, line[:200])


def is_degree_statement(line: str) -> bool:
    return is_found(_DEGREE_STATEMENT, line[:200].replace("’", "'"))


def is_prose(line: str) -> bool:
    """Whether the text is long, and mostly in small letters as sentences are."""
    words = line[:400].split()
    if len(words) < 9:
        return len(line) > 80 and max(map(len, words), default=0) > 40 and not line.isascii()
    letters = filter(str.isalpha, map(itemgetter(0), words))
    return len(list(filterfalse(str.isupper, letters))) > 0.5 * len(words)


def is_translation(title: str, other: str) -> bool:
    """Whether `other` says the same in another language, by its small words or its cognates."""
    words = [re.findall(r"\w+", text.lower()) for text in (title, other)]
    languages = []
    for own in words:
        counts = [len(table.intersection(own)) for table in _FUNCTION_WORDS]
        languages.append({i for i, count in enumerate(counts) if count == max(counts)})
    first, second = ({fold(word)[:4] for word in own if len(word) > 4} for own in words)
    shared = len(first & second)
    return not languages[0] & languages[1] or (shared > 1 and shared >= 0.5 * len(second))


def before_references(text: str) -> str:
    heading = _REFERENCES.search(text)
    return text[: heading.start()] if heading else text
