import subprocess
import sys

import pytest

from keadaemon._language.detection import evident_language
from keadaemon._language.function_words import LANGUAGES, function_words

PASSAGES = {
    "english": "The library keeps a copy of each thesis, and it is open to all who have a card. "
    "We would like to know which of these are read, but there are no figures for that.",
    "spanish": "La biblioteca guarda una copia de cada tesis y está abierta a todos los que tienen "
    "carné. Queremos saber cuáles se leen, pero no hay cifras sobre su uso ni sus lectores.",
    "french": "La bibliothèque garde une copie de chaque thèse et elle est ouverte à tous ceux qui "
    "ont une carte. Nous voulons savoir lesquelles sont lues, mais il n'y a pas de chiffres.",
    "german": "Die Bibliothek bewahrt von jeder Arbeit eine Kopie auf und ist für alle offen, die "
    "einen Ausweis haben. Wir wissen aber nicht, welche davon gelesen werden.",
    "portuguese": "A biblioteca guarda uma cópia de cada tese e está aberta aos que têm cartão. "
    "Queremos saber quais são lidas, mas ainda não há números sobre o seu uso pelos alunos.",
    "italian": "La biblioteca conserva una copia di ogni tesi ed è aperta a tutti quelli che hanno "
    "la tessera. Vogliamo sapere quali sono lette, ma non ci sono dati per questo.",
    "dutch": "De bibliotheek bewaart van elke scriptie een kopie en is open voor iedereen die een "
    "pas heeft. Wij willen weten welke worden gelezen, maar daar zijn geen cijfers over.",
}


@pytest.mark.parametrize("language", PASSAGES)
def test_each_language_is_recognised(language):
    assert evident_language(PASSAGES[language]) == language
    assert evident_language(f"{PASSAGES[language].upper()} " * 500) == language


def test_an_abstract_in_english_does_not_make_a_paper_english():
    assert evident_language(PASSAGES["english"] * 3 + f" {PASSAGES['spanish']}" * 200) == "spanish"


@pytest.mark.parametrize(
    "text",
    [
        "",
        "Cut elimination",
        "a e i o u y x 1 2 3 " * 50,
        "Qwrt zxcv bnml kjhg fdsp wrtz xcvb nmlk jhgf dspq. " * 20,
        f"{PASSAGES['english']} {PASSAGES['german']}",
    ],
    ids=["empty", "short", "symbols", "unknown", "mixed"],
)
def test_no_language_is_claimed_without_evidence(text):
    assert evident_language(text) is None


def test_function_words_are_lower_case_and_hold_no_subject_matter():
    assert all(word == word.lower() for language in LANGUAGES for word in function_words(language))
    assert not function_words("english") & {"system", "computer", "information", "time", "order"}


def test_detection_does_not_load_numpy():
    code = "import sys, keadaemon._language.detection; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
