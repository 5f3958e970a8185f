import sqlite3
from contextlib import closing

import pytest

from keadaemon._indexing import phrase_source
from keadaemon._reading import ReadOptions, read_document
from keadaemon._settings import Settings
from tests.support import paper, subject

DECLARING = "A study\n\nKeywords: quokka theory; wombat calculus\n\n" + paper(7)
SPANISH = (
    "Las redes neuronales\n\n"
    + "Las redes neuronales se usan en la clasificación de los datos, y por eso una red "
    "neuronal es lo que se necesita para el análisis del texto con su modelo. " * 8
)


def phrases(site, name):
    return [(k.phrase, k.origin) for k in site.index.document(site.folder / name).keyphrases]


def models(site):
    return site.run("models", "--json").records


def test_with_no_labels_the_first_file_gets_phrases_from_the_built_in_model(site):
    for method in ("kea", "kea-plus"):
        site.configure(f'method = "{method}"')
        site.fill([3])
        site.build()
        assert (subject(3), "extracted") in phrases(site, "p3.txt")[:3]
        assert site.status()["model"].items() >= {"method": method, "trained_on": 0}.items()


def test_labels_and_declared_phrases_come_first_and_are_not_repeated(site):
    site.configure("keyphrases = 4")
    site.write("a.txt", DECLARING)
    site.write("a.KEY", f"{subject(7).title()}s\nQuokka-Theory\n")
    site.build()
    found = phrases(site, "a.txt")
    assert found[:3] == [
        (f"{subject(7).title()}s", "label"),
        ("Quokka-Theory", "label"),
        ("wombat calculus", "declared"),
    ]
    assert [origin for _, origin in found[3:]] == ["extracted"] * 4
    assert (subject(7), "extracted") not in found


def test_declared_keywords_can_be_switched_off(site):
    site.write("a.txt", DECLARING)
    site.build()
    assert site.status()["labelled"] == 1
    site.configure("declared_keywords = false")
    site.build()
    assert site.status()["labelled"] == 0
    assert {origin for _, origin in phrases(site, "a.txt")} == {"extracted"}


def test_training_does_not_see_the_keyword_block(site):
    content = read_document("a.txt", DECLARING.encode(), ReadOptions())
    hidden = phrase_source.for_training(content.text, (), content.declared_span, Settings())
    assert hidden.split() == ("A study " + paper(7)).split()
    site.write("a.txt", DECLARING)
    site.build()
    assert "occur" in site.status()["model"]["training_error"]


def test_labels_that_cannot_train_keep_the_old_model_and_status_says_why(site):
    site.fill(range(3))
    site.write("p1.key", "quokka\n")
    site.build()
    status = site.status()
    assert (status["model"]["id"], status["pending"]) == (1, 0)
    assert status["model"]["training_error"] in site.run("status").out
    assert "unchanged" in site.run("train", status=2).err
    site.write("p1.key", subject(1))
    site.build()
    assert site.status()["model"]["training_error"] is None


@pytest.mark.parametrize("method", ["kea", "kea-plus"])
def test_removing_labels_removes_their_influence(site, method):
    site.configure(f'method = "{method}"')
    site.fill(range(8))
    site.build()
    before = list(site.index.documents())
    site.fill(range(6), labelled=True)
    site.build()
    assert models(site)[-1]["trained_on"] == 6
    (site.folder / "p0.key").unlink()
    site.build()
    assert site.status()["model"]["trained_on"] in (0, 5)
    for path in site.folder.glob("*.key"):
        path.unlink()
    site.build()
    assert (site.status()["model"]["id"], list(site.index.documents())) == (1, before)


def test_a_chosen_model_holds_until_train(site):
    site.configure('method = "kea"')
    site.fill(range(4), labelled=True)
    site.build()
    site.run("models", "use", "1")
    site.fill([5], labelled=True)
    site.build()
    assert [(m["id"], m["active"]) for m in models(site)] == [(1, True), (2, False)]
    assert site.status()["pending"] == 0
    site.run("train")
    assert site.status()["model"].items() >= {"id": 3, "trained_on": 5, "held": False}.items()
    assert "no model 9" in site.run("models", "use", "9", status=2).err


def test_the_built_in_model_is_copied_only_once_something_depends_on_it(site):
    def copied():
        with closing(sqlite3.connect(site.database)) as db:
            return [id_ for (id_,) in db.execute("SELECT model_id FROM model_data")]

    site.fill([1])
    site.build()
    assert copied() == []
    site.run("models", "use", "1")
    assert copied() == [1]


def test_the_same_collection_gives_the_same_model_whatever_its_history(site):
    def learned():
        with closing(sqlite3.connect(site.database)) as db:
            return db.execute("SELECT data FROM model_data ORDER BY model_id DESC").fetchone()

    site.configure('method = "kea"')
    site.fill([5, 4, 3], labelled=True)
    site.build()
    site.fill([2, 1, 0], labelled=True)
    site.build()
    gradually = learned()
    site.database = site.home / "at-once.db"
    site.build()
    assert learned() == gradually


def test_blocked_phrases_and_extra_stopwords(site):
    site.fill([11])
    site.configure('blocked_phrases = ["Sparse Indexes"]')
    site.build()
    assert "sparse index" not in dict(phrases(site, "p11.txt"))
    assert site.index.phrase("sparse index").document_frequency == 1
    site.configure('stopwords = ["sparse"]')
    site.build()
    assert site.index.phrase("sparse index").document_frequency == 0
    site.run("check")


def test_another_language_is_flagged_and_changing_the_setting_rebuilds_from_stored_text(site):
    site.configure("detect_language = false")
    site.write("es.txt", SPANISH)
    site.build()
    assert site.status()["other_languages"]["documents"] == {"spanish": 1}
    assert "evidently in Spanish" in site.run("status").out
    site.configure('language = "spanish"\ndetect_language = false')
    site.folder.rename(site.home / "away")
    site.run("reextract")
    assert site.status()["other_languages"]["documents"] == {}
    assert site.index.search("RED NEURONAL").results[0].match == "keyphrase"
    assert site.finds("clasificaciones") == site.finds("clasificacion") == ["es.txt"]
    site.run("check")


def test_a_command_without_a_configuration_leaves_the_settings_alone(site):
    site.configure('method = "kea"\nkeyphrases = 3')
    site.fill([1])
    site.build()
    bare = {k: v for k, v in site.env.items() if k != "KEADAEMON_CONFIG"}
    site.run("reextract", env=bare | {"XDG_CONFIG_HOME": str(site.home)})
    assert (site.status()["model"]["method"], len(phrases(site, "p1.txt"))) == ("kea", 3)


def test_a_new_analyser_version_rebuilds_instead_of_subtracting_wrongly(site):
    site.fill(range(4))
    site.build()
    with closing(sqlite3.connect(site.database)) as db:
        db.executescript("UPDATE state SET analyser = 'older'; DELETE FROM frequencies")
    (site.folder / "p0.txt").unlink()
    site.build()
    site.assert_like_fresh()


def test_documents_are_ranked_again_once_the_collection_has_doubled(site):
    def ranked_among():
        with closing(sqlite3.connect(site.database)) as db:
            return db.execute("SELECT ranked_among FROM documents WHERE id = 1").fetchone()[0]

    for size, expected in ((4, 4), (7, 4), (8, 8)):
        site.fill(range(size))
        site.build()
        assert ranked_among() == expected
