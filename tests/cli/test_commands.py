import csv
import io

import pytest

from tests.extraction.samples import collection
from tests.support import paper, subject

PRIVATE_KEY = "-----BEGIN PRIVATE KEY-----\nMIIEvQ\n-----END PRIVATE KEY-----\n"


def test_extract_needs_no_index_stores_nothing_and_ignores_labels(site):
    site.fill([11])
    site.write("p11.key", "quokka")
    (found,) = site.run("extract", site.folder, "-n", "3", "--json").records
    phrases = [k["phrase"] for k in found["keyphrases"]]
    assert (len(phrases), subject(11) in phrases, "quokka" in phrases) == (3, True, False)
    piped = site.run("extract", "-", "-n", "3", "--json", input=paper(11).encode()).records
    assert piped == [found | {"path": "-"}]
    assert not site.database.parent.exists()


def test_extract_reports_a_bad_file_and_does_the_rest(site):
    site.fill([1])
    site.write("a.txt", "")
    outcome = site.run("extract", site.folder, "--json", status=2)
    assert (len(outcome.records), "a.txt" in outcome.err) == (1, True)


def test_extract_prefers_a_model_file_then_the_indexs_model(site):
    def scores(*options):
        (record,) = site.run("extract", "papers/p1.txt", "--json", *options).records
        return record["keyphrases"]

    site.fill(range(6), labelled=True)
    built_in = scores()
    site.run("train", site.folder, "--output", "own.model", "--method", "kea")
    from_file = scores("--model", "own.model")
    site.build()
    assert scores("--model", "own.model") == from_file != built_in
    site.run("train", "--method", "kea")
    assert site.status()["model"]["method"] == "kea"
    assert scores() == from_file


def test_a_model_file_does_not_depend_on_the_number_of_threads(site):
    for n, example in enumerate(collection(30)):
        site.write(f"{n}.txt", example.load())
        site.write(f"{n}.key", "\n".join(example.labels))
    for threads in "12":
        env = site.env | {"OPENBLAS_NUM_THREADS": threads}
        outcome = site.run("train", site.folder, "--output", threads, env=env)
        assert "did worse" not in outcome.out + outcome.err
    assert (site.home / "1").read_bytes() == (site.home / "2").read_bytes()


def test_evaluate_gives_the_papers_measure_and_three_ceilings(site):
    site.fill([11, 22])
    site.write("p11.key", f"{subject(11)}\nquokka")
    site.write("p22.key", f"{subject(22)}\nthe modal")
    (result,) = site.run("evaluate", site.folder, "--json").records
    assert result["ceilings"] == {"assigned": 2, "in_text": 1.5, "among_candidates": 1}
    assert [(c["extracted"], c["matches"]) for c in result["cutoffs"]] == [
        (k, 1) for k in (5, 10, 15, 20)
    ]
    assert result["cutoffs"][0]["recall"] == 0.5
    assert "95% interval" in site.run("evaluate", site.folder).out


def test_explain_gives_evidence_for_every_phrase(library):
    (shown,) = library.run(
        "show", "papers/logic/cut-elimination.txt", "--explain", "--json"
    ).records
    assert all("document frequency" in k["evidence"] for k in shown["keyphrases"])


def test_label_writes_the_key_file_and_the_index_has_it_at_once(site):
    site.fill([1])
    site.build()
    site.run("label", "1", "first")
    site.run("label", "1", "nets, of proofs")
    labels = [k.phrase for k in site.index.document(1).keyphrases if k.origin == "label"]
    assert labels == ["nets, of proofs"]
    assert sorted(path.name for path in site.folder.iterdir()) == ["p1.key", "p1.txt"]
    assert "no words" in site.run("label", "1", "?!", status=2).err


def test_label_never_overwrites_a_key_file_that_is_something_else(site):
    site.fill([1])
    secret = site.write("p1.key", PRIVATE_KEY)
    site.build()
    site.run("label", "1", "proof nets")
    assert secret.read_text() == PRIVATE_KEY
    assert (site.folder / "p1.txt.key").read_text() == "proof nets\n"


@pytest.mark.parametrize("start", ["=", "+", "-", "@"])
def test_csv_cells_that_a_spreadsheet_would_run_stay_text(site, start):
    site.write("a.txt", paper(1))
    site.write("a.key", f'{start}SUM(A1) "x"\nplain')
    site.build()
    rows = list(csv.DictReader(io.StringIO(site.run("export", "--csv").out)))
    assert [row["phrase"] for row in rows[:2]] == [f'\'{start}SUM(A1) "x"', "plain"]
    assert [row["rank"] for row in rows] == [str(n) for n in range(1, 13)]


def test_key_files_mirror_the_folder_and_never_land_in_it(site):
    for name in ("a/x.txt", "b/x.txt", "b/x.md"):
        site.write(name, paper(1))
    site.build()
    site.run("export", "--key-files", "keys")
    written = sorted(str(p.relative_to(site.home)) for p in site.home.rglob("*.key"))
    assert written == ["keys/a/x.key", "keys/b/x.md.key", "keys/b/x.txt.key"]
    expected = [k.phrase for k in site.index.document(site.folder / "a/x.txt").keyphrases]
    assert (site.home / written[0]).read_text().splitlines() == expected
    assert "indexed folder" in site.run("export", "--key-files", site.folder, status=2).err


def test_label_leaves_the_labels_of_a_namesake_alone(site):
    for name in ("r.txt", "r.md"):
        site.write(name, paper(1))
    shared = site.write("r.key", "both\n")
    site.build()
    site.run("label", site.folder / "r.txt", "only this")
    assert shared.read_text() == "both\n"
    assert (site.folder / "r.txt.key").read_text() == "only this\n"


def test_train_can_change_the_language_of_an_index_without_labels(site):
    site.build()
    assert "no document has labels" in site.run("train", status=2).err
    assert "built-in" in site.run("train", "--language", "spanish").out
    assert site.status()["language"] == "spanish"
