import re
import unicodedata
from itertools import accumulate

from hypothesis import example, given
from hypothesis import strategies as st

from keadaemon._language import chunks
from keadaemon._language.chunks import ChunkTable
from keadaemon._language.streams import streams
from keadaemon._language.terms import normaliser

# Chunks that differ only in their last byte, at every length that a key treats differently.
NEAR_TWINS = [f"{'a' * size}{end}" for size in (0, 7, 8, 15, 16, 22, 23, 24, 40) for end in "bcé"]
TEXTS = st.lists(st.sampled_from([*NEAR_TWINS, " ", " ", "\n", "\0"]) | st.text(max_size=3)).map(
    "".join
)


def make(chunk):
    return b"" if chunk == "b" else f"<{chunk}>".encode("utf-32-le")


def make_all(chunks):
    return list(map(make, chunks))


def plainly(text):
    return b"".join(map(make, re.findall(r"[^\0- ]+", text)))


def assert_as_plainly(table, texts):
    expected = list(map(plainly, texts))
    totals = list(accumulate(len(each) // 4 for each in expected))
    assert table.apply(texts) == (b"".join(expected), totals)


@given(st.lists(TEXTS, max_size=4), st.sampled_from([1, 3, 12]))
@example([" ".join(NEAR_TWINS), " ".join(NEAR_TWINS[::-1])], 1)
def test_the_table_equals_a_plain_loop_whatever_it_has_seen(texts, slot_bits):
    table = ChunkTable(make_all, 4, slot_bits)
    for text in texts:
        assert table.apply([text])[0] == plainly(text)
    assert_as_plainly(table, texts)


def test_block_edges_and_a_full_table_change_nothing(monkeypatch):
    monkeypatch.setattr(chunks, "_BLOCK_BYTES", 30)
    monkeypatch.setattr(chunks, "_MOST_RESULT_BYTES", 500)
    text = " ".join(NEAR_TWINS * 3)
    assert_as_plainly(ChunkTable(make_all, 4, 8), [text, "", "a", text, " b "])


def test_a_table_that_grows_keeps_what_it_has(monkeypatch):
    monkeypatch.setattr(chunks, "_FIRST_BITS", 1)
    made = []
    table = ChunkTable(lambda chunks: made.extend(chunks) or make_all(chunks), 4, 16)
    for text in ("cut", "net", "net", "cut net proof", "cut net proof"):
        assert_as_plainly(table, [text])
    assert made.count("net") == made.count("proof") == 1


def test_a_chunk_is_made_once():
    made = []
    table = ChunkTable(lambda chunks: made.extend(chunks) or make_all(chunks), 4, 16)
    for _ in range(2):
        table.apply(["cut elimination cut"])
    assert sorted(made) == ["cut", "elimination"]


@given(st.text() | st.text("ab1 .'’+#-é\u00a0\n"), st.sampled_from(["english", "french"]))
@example("Cut-Eliminations of C++, v3.5. l'analyse e.g. x.", "french")
@example(f"analysis analyses matrices gpus cpus gas news {'long' * 20}", "english")
@example("luz luces acciones papers", "spanish")
def test_a_text_has_the_terms_that_it_would_have_as_a_query(text, language):
    text = unicodedata.normalize("NFC", text)
    assert streams([text], [language])[0].split() == normaliser(language).term(text).split()


def test_texts_in_several_languages_keep_their_own_terms():
    texts, languages = ["Cutting AIDS", "", "les coupures", "rules"], ["english", "french"] * 2
    alone = [streams([text], [own])[0] for text, own in zip(texts, languages, strict=True)]
    assert streams(texts, languages) == alone
    assert alone[0].split() == ["cut", "aid", "#aids"]
