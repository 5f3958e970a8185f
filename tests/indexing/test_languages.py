"""Each document is counted, ranked and learnt from in its own language."""

from contextlib import closing

import keadaemon
from keadaemon._standalone.extractor import read_model_file
from keadaemon._store import documents
from keadaemon._store.reader import read_snapshot
from tests.support import Site, paper, subject
from tests.web.conftest import client_for

GERMAN = paper(3, language="german")


def fill(site, language, seeds, *, labelled=False):
    for seed in seeds:
        site.write(f"{language}{seed}.txt", paper(seed, language=language))
        if labelled:
            site.write(f"{language}{seed}.key", subject(seed))


def languages(site):
    return {name: site.index.document(id_).language for name, id_ in site.ids().items()}


def test_a_document_is_ranked_as_in_an_index_of_its_own_language(site, tmp_path):
    def french(each):
        return {d.title: d.keyphrases for d in each.index.documents() if d.language == "french"}

    fill(site, "french", range(5))
    fill(site, "english", range(20))
    site.build()
    with closing(Site(tmp_path / "alone", 'language = "french"\ndetect_language = false')) as alone:
        fill(alone, "french", range(5))
        alone.build()
        assert french(site) == french(alone) != {}
        assert site.run("show", site.folder / "french1.txt", "--explain").out.count("\n") > 20
        explained = [
            each.run("show", each.folder / "french1.txt", "--explain", "--json").records[0]
            for each in (site, alone)
        ]
        assert explained[0]["keyphrases"] == explained[1]["keyphrases"]
    site.run("check")


def test_either_key_decides_the_languages_again_from_the_stored_text(site):
    site.write("de.txt", GERMAN)
    site.write("short.txt", "Quokka lattice")
    site.build()
    assert languages(site) == {"de.txt": "german", "short.txt": "english"}
    assert site.status()["languages"] == {"english": 1, "german": 1}
    assert "evidently" not in site.run("status").out + client_for(site).get("/status").text
    site.folder.rename(site.home / "away")
    for config, expected in [
        ('language = "dutch"', {"de.txt": "german", "short.txt": "dutch"}),
        ("detect_language = false", {"de.txt": "dutch", "short.txt": "dutch"}),
    ]:
        site.configure(config)
        site.run("reextract")
        assert languages(site) == expected
        site.run("check")
    assert "evidently in German" in client_for(site).get("/status").text


def test_labels_that_repeat_one_another_in_one_language_only_follow_the_language(site):
    def labels():
        (document,) = site.index.documents()
        return [k.phrase for k in document.keyphrases if k.origin == "label"]

    site.write("fr.txt", paper(1, language="french"))
    site.write("fr.key", "cheval\nchevaux\n")
    for detect, expected in [("true", ["cheval"]), ("false", ["cheval", "chevaux"])] * 2:
        site.configure(f"detect_language = {detect}")
        site.build()
        assert labels() == expected
    site.run("check")


def test_a_document_is_ranked_again_only_when_its_own_language_has_doubled(site):
    def ranked_among():
        with read_snapshot(str(site.database)) as db:
            assert not documents.any_are(db, documents.STALE)
            return db.execute("SELECT ranked_among FROM documents WHERE id = 1").fetchone()[0]

    fill(site, "french", range(2))
    site.build()
    for language, seeds, expected in [
        ("english", range(9), 2),
        ("french", [2], 2),
        ("french", [3], 4),
    ]:
        fill(site, language, seeds)
        site.build()
        assert ranked_among() == expected


def test_extraction_detects_the_language_unless_it_is_given(site):
    def phrases(**options):
        return [k.phrase for k in keadaemon.extract(GERMAN, **options)]

    assert phrases() == phrases(language="german") != phrases(language="english")
    printed = site.run("extract", "-", "--json", input=GERMAN.encode()).records[0]
    assert [k["phrase"] for k in printed["keyphrases"]] == phrases()
    fill(site, "english", range(3))
    site.build()
    posted = client_for(site).post("/api/extract", json={"text": GERMAN}).json
    assert [k["phrase"] for k in posted["keyphrases"]] == phrases()


def test_a_model_file_is_in_its_folders_main_language_unless_another_is_named(site):
    fill(site, "french", range(6), labelled=True)
    fill(site, "german", range(6, 8), labelled=True)
    for options, language, counted in [((), "french", 6), (("--language", "dutch"), "dutch", 0)]:
        site.run("train", site.folder, "--output", "own.model", *options)
        model = read_model_file(str(site.home / "own.model"))
        assert (model.settings.language, model.frequencies.documents) == (language, counted)
        (result,) = site.run("evaluate", site.folder, "--model", "own.model", "--json").records
        assert result["cutoffs"][0]["matches"] == 1
