import subprocess
import sys

import pytest
import Stemmer

from keadaemon._language.detection import evident_language
from keadaemon._language.function_words import LANGUAGES, function_words, word_classes
from keadaemon._language.stemmers import has_stemmer
from keadaemon._language.tags import direction, language_tag
from keadaemon._language.terms import normaliser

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
    "swedish": "Biblioteket sparar en kopia av varje avhandling och är öppet för alla som har ett "
    "kort. Vi vill veta vilka som läses, men det finns inga siffror om detta.",
    "danish": "Biblioteket gemmer en kopi af hver afhandling og er åbent for alle, der har et "
    "kort. Vi vil gerne vide, hvad der bliver læst, men der findes ikke nogen tal efter "
    "flytningen.",
    "norwegian": "Biblioteket tar vare på en kopi av hver avhandling og er åpent for alle som har "
    "kort. Vi ønsker å vite hva som blir lest, men det finnes ikke noen tall etter flyttingen.",
    "finnish": "Kirjasto säilyttää kopion jokaisesta opinnäytteestä ja se on avoinna kaikille. "
    "Haluaisimme tietää, mitä niistä luetaan, mutta tilastoja ei ole.",
    "polish": "Biblioteka przechowuje kopię każdej pracy i jest otwarta dla wszystkich, którzy "
    "mają kartę. Chcemy wiedzieć, które z nich są czytane, ale nie ma takich danych.",
    "czech": "Knihovna uchovává kopii každé práce a je otevřena pro všechny, kteří mají průkaz. "
    "Chceme vědět, které z nich se čtou, ale taková čísla nejsou k dispozici.",
    "slovak": "Knižnica uchováva kópiu každej práce a je otvorená pre všetkých, ktorí majú "
    "preukaz. Chceme vedieť, ktoré z nich sa čítajú, ale také čísla nie sú k dispozícii.",
    "turkish": "Kütüphane her tezin bir kopyasını saklar ve kartı olan herkes için açıktır. "
    "Bunların hangilerinin okunduğunu bilmek istiyoruz, ancak bu konuda bir sayı yok.",
    "indonesian": "Perpustakaan menyimpan salinan dari setiap skripsi dan terbuka untuk semua "
    "orang yang memiliki kartu. Kami ingin tahu mana yang dibaca, tetapi tidak ada angkanya.",
    "vietnamese": "Thư viện giữ một bản sao của mỗi luận văn và mở cửa cho những người có thẻ. "
    "Chúng tôi muốn biết bản nào được đọc, nhưng không có số liệu về việc này.",
    "russian": "Библиотека хранит копию каждой диссертации и открыта для всех, у кого есть билет. "
    "Мы хотим знать, какие из них читают, но таких данных нет.",
    "ukrainian": "Бібліотека зберігає копію кожної дисертації та відкрита для всіх, хто має "
    "квиток. Ми хочемо знати, які з них читають, але таких даних немає.",
    "bulgarian": "Библиотеката пази копие от всяка дисертация и е отворена за всички, които имат "
    "карта. Искаме да знаем кои от тях се четат, но няма такива данни.",
    "greek": "Η βιβλιοθήκη κρατά ένα αντίγραφο από κάθε διατριβή και είναι ανοιχτή σε όλους.",
    "arabic": "تحتفظ المكتبة بنسخة من كل رسالة وهي مفتوحة لكل من يحمل بطاقة في المدينة.",
    "persian": "کتابخانه از هر پایان نامه یک نسخه نگه می دارد و برای همه باز است.",
    "hebrew": "הספרייה שומרת עותק של כל עבודה והיא פתוחה לכל מי שיש לו כרטיס.",
    "hindi": "पुस्तकालय हर शोध प्रबंध की एक प्रति रखता है और सभी के लिए खुला है।",
    "nepali": "पुस्तकालयले हरेक शोधपत्रको एउटा प्रति राख्छ र यो सबैका लागि खुला छ।",
    "bengali": "গ্রন্থাগার প্রতিটি গবেষণাপত্রের একটি কপি রাখে এবং সবার জন্য খোলা থাকে।",
    "chinese": "图书馆保存每篇论文的副本，并用SQLite和Python记录借阅的次数。",
    "japanese": "図書館は学位論文の複製を保存し、利用者に公開している。",
    "korean": "도서관은 모든 학위 논문의 사본을 보관하고 이용자에게 공개한다.",
    "thai": "ห้องสมุดเก็บสำเนาวิทยานิพนธ์ทุกเล่มและเปิดให้ทุกคนเข้าใช้",
}


@pytest.mark.parametrize("language", PASSAGES)
def test_each_language_is_recognised(language):
    assert evident_language(PASSAGES[language]) == language
    assert evident_language(f"{PASSAGES[language].upper()} " * 499) == language


def test_an_abstract_in_english_does_not_make_a_paper_english():
    assert evident_language(PASSAGES["english"] * 3 + f" {PASSAGES['spanish']}" * 200) == "spanish"


@pytest.mark.parametrize("language", ["french", "russian", "japanese", "turkish"])
def test_the_body_outweighs_an_english_abstract_and_references(language):
    references = "Marsh, T. and Okoro, B. (2011). Lending in small libraries. Shelf 4, 11-19. " * 60
    body = f" {PASSAGES[language]} " * (9000 // len(PASSAGES[language]))
    assert evident_language(PASSAGES["english"] * 6 + body + references) == language


@pytest.mark.parametrize(
    "insert", ["α β = γ δ + λ μ, σ(τ) ≤ ε ω; ", "王明 (北京) ", "de = la(en); "]
)
def test_formulas_names_and_code_leave_a_text_english(insert):
    assert evident_language(f"{PASSAGES['english']} {insert * 3}" * 4) == "english"


@pytest.mark.parametrize(
    ("language", "written", "read"),
    [
        ("english", "ascii", "utf-16-le"),
        ("russian", "cp1251", "cp1252"),
        ("russian", "cp1251", "cp1253"),
    ],
)
def test_wrongly_decoded_text_has_no_language(language, written, read):
    garbled = (PASSAGES[language] * 8).encode(written).decode(read, "ignore")
    assert evident_language(garbled) is None


def test_a_language_without_a_name_is_other():
    tatar = "Китапханә һәр хезмәтнең күчермәсен саклый һәм җәмәгать өчен һәрвакыт ачык, җылы тора. "
    assert evident_language(tatar * 5) == "other"


def test_every_language_has_terms_and_each_that_is_stemmed_has_function_words():
    assert set(Stemmer.algorithms()) - set(LANGUAGES) <= {"porter", "dutch_porter"}
    for language in LANGUAGES:
        assert normaliser(language).term("Zk 12") == "zk 12"
        assert len(function_words(language)) > 50 or not has_stemmer(language)
        assert set(word_classes(language).values()) <= {
            "article", "preposition", "conjunction", "verbal", "other",
        }  # fmt: skip


@pytest.mark.parametrize(
    ("language", "tag", "way"),
    [
        ("french", "fr", "ltr"),
        ("hebrew", "he", "rtl"),
        ("other", "und", "auto"),
        (None, "und", "auto"),
    ],
)
def test_a_language_has_a_tag_and_a_direction(language, tag, way):
    assert (language_tag(language), direction(language)) == (tag, way)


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
