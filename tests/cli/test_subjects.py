"""The commands that suggest, list, explain and evaluate subjects."""

import pytest

import keadaemon
from keadaemon._cli.running import run
from keadaemon._config import Config
from keadaemon._settings import Settings
from keadaemon._standalone.files import UnindexedFiles
from keadaemon._standalone.labelled_folder import phrase_examples
from tests.cli.test_conventions import imported_by
from tests.subjects.farm import BARLEY, MAIZE
from tests.subjects.samples import BASE
from tests.support import Outcome


@pytest.fixture
def command(farm, capsys):
    """Runs in this process, which is much quicker."""

    def command(*arguments, status=0):
        where = ["--db", str(farm.database), "--config", str(farm.config)]
        outcome = Outcome(run([*where, *map(str, arguments)]), *capsys.readouterr())
        assert outcome.status == status, outcome
        return outcome

    return command


def test_suggest_needs_only_a_configured_vocabulary_and_stores_nothing(farm, site):
    site.configure(f'workers = 1\nvocabulary = "{farm.home}/farm.ttl"')
    site.write("a.txt", BARLEY)
    scratch = site.home / "tmp"
    scratch.mkdir()
    options = {"input": MAIZE.encode(), "env": site.env | {"TMPDIR": str(scratch)}, "status": 2}
    done = site.run("suggest", site.folder, "gone.txt", "-", "-n", "1", "--json", **options)
    assert [(r["path"], [s["uri"] for s in r["subjects"]]) for r in done.records] == [
        (str(site.folder / "a.txt"), [f"{BASE}barley"]),
        ("-", [f"{BASE}maize"]),
    ]
    assert "gone.txt: cannot be read" in done.err
    assert not site.database.parent.exists()
    assert not list(scratch.iterdir())


def test_suggest_uses_the_index_and_ignores_labels(farm, command):
    (record,) = command("suggest", farm.folder / "barley.txt", "-n", 2, "--json").records
    assert record["subjects"] == [vars(each) for each in farm.index.suggest(BARLEY, 2)]
    assert {each["origin"] for each in record["subjects"]} == {"suggested"}


def test_python_suggests_from_a_vocabulary_file(farm):
    (best,) = keadaemon.suggest("Le maïs.", 1, vocabulary=farm.home / "farm.ttl", language="french")
    assert (best.label, best.origin) == ("Maïs", "suggested")


def test_suggest_without_a_vocabulary_says_what_to_set(site, capsys):
    assert run(["--db", str(site.database), "suggest", str(site.write("a.txt", MAIZE))]) == 2
    assert "set `vocabulary`" in capsys.readouterr().err


def test_evaluate_scores_subjects_from_label_files_and_catalogues(site, command):
    site.write("a.txt", f"{MAIZE}\nKeywords: oats, silage\n")
    site.write("a.tsv", f"<{BASE}maize>\n<{BASE}lost>\n")
    site.write("b.txt", BARLEY)
    site.write("c.txt", MAIZE)
    site.write("all.ris", "TY  - GEN\nTI  - Malting barley\nKW  - Hens\nER  - \n")
    (result,) = command("evaluate", site.folder, "--subjects", "--json").records
    assert (result["documents"], result["assigned"], result["unknown"]) == (2, 1.5, 1)
    expected = {"suggested": 1, "precision": 0.5, "recall": 0.25, "f1": 1 / 3, "ndcg": 0.5}
    assert result["cutoffs"][0] == pytest.approx(expected)


def test_a_folders_catalogue_labels_its_documents_unless_a_label_file_does(site):
    for name, text in {"a.txt": MAIZE, "in/b.txt": BARLEY, "in/b.key": "malt"}.items():
        site.write(name, text)
    entries = "@misc{a, file = {a.txt}, keywords = {cobs, sowing}}\n"
    entries += "@misc{b, title = {Malting barley}, keywords = {beer}}\n@misc{c, title = {"
    site.write("all.bib", entries)
    faults = {}
    files = UnindexedFiles(Config(workers=1), Settings(), faults.__setitem__)
    examples = phrase_examples(files, str(site.folder))
    assert [example.labels for example in examples] == [("cobs", "sowing"), ("malt",)]
    assert faults[str(site.folder / "all.bib")].startswith("line 3")


def test_subjects_are_listed_and_searched_by(farm, command):
    assert command("subjects").out.split()[:3] == ["3", "Maize", f"<{BASE}maize>"]
    assert command("subjects", "cereal", "--json").records == [
        {"uri": f"{BASE}cereals", "label": "Cereals", "documents": 0, "with_narrower": 5}
    ]
    command("subjects", "nothing", status=1)
    assert "Also called: Indian corn" in command("subject", "maize").out
    assert "`keadaemon subjects --unknown`" in command("status").out
    assert "cranes  names 2 concepts" in command("subjects", "--unknown").out
    assert len(command("query", "--subject", "crops", "--json").records) == 5
    assert "names 2 concepts" in command("query", "--subject", "cranes", status=2).err
    assert "TEXT" in command("query", status=2).err


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("harvest.md", "It came from a label file, {}/harvest.tsv"),
        ("coop.txt", 'It came from the label "hen", given by a label file, {}/coop.key'),
        ("barn.txt", 'It came from the label "oats", given by {}/records.bib, line 1'),
        ("yard.txt", "It came from a reviewer, on 20"),
    ],
)
def test_show_says_why_each_subject_was_chosen(farm, command, name, reason):
    path, reason = farm.folder / name, reason.format(farm.folder)
    (document,) = command("show", path, "--explain", "--json").records
    assert document["subjects"][0]["reason"].startswith(reason)
    assert reason in command("show", path, "--explain").out
    assert f"<{document['subjects'][0]['uri']}>" in command("review", path).out


def test_show_says_where_the_text_names_a_suggested_subject(subject_library):
    done = subject_library.run("show", "papers/logic/cut-elimination.txt", "--explain", "--json")
    suggested = [each for each in done.records[0]["subjects"] if each["origin"] == "suggested"]
    assert all(each["reason"].startswith("The text ") for each in suggested)
    assert any("names it" in each["reason"] for each in suggested)


def test_subject_models_have_a_history_of_their_own(farm, command):
    record = command("models", "--subjects", "--json").records[-1]
    assert "method" not in record
    assert record["trained_on"] > 1
    assert record["reason"] in command("models", "--subjects").out
    command("models", "use", "1", "--subjects", status=2)


def test_a_query_loads_no_numpy_for_subjects_and_nothing_at_all_without_a_vocabulary(farm, library):
    modules = imported_by(farm, "query", "mealies", "--subject", "crops")
    assert "keadaemon._subjects" in modules
    assert "numpy" not in modules
    assert "keadaemon._subjects" not in imported_by(library, "query", "logic")
