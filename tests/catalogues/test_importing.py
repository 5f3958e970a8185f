import pytest

from keadaemon._catalogues.importing import import_records
from keadaemon._errors import KeadaemonError
from keadaemon._reading import ReadOptions, read_document, read_labels
from tests.catalogues.samples import BIBTEX, DESCRIPTION, SAMPLES, catalogue, description, records


def run(folder, text=BIBTEX, name="library.bib"):
    return dict(import_records(name, catalogue(name, text), str(folder), ReadOptions()))


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("name", SAMPLES)
def test_a_record_becomes_a_document_with_its_metadata_and_labels(tmp_path, name):
    assert run(tmp_path, SAMPLES[name], name) == {"written": 1}
    (document,), (listing,) = tmp_path.glob("*.md"), tmp_path.glob("*.imported.*")
    content = read_document(document.name, document.read_bytes(), ReadOptions())
    labels = read_labels("a.key", document.with_suffix(".key").read_bytes(), ReadOptions())
    assert (*vars(content.metadata).values(), labels.phrases) == DESCRIPTION
    assert content.text == f"{content.title}\n\n{content.metadata.abstract}"
    (record,) = records(listing.name, listing.read_bytes())
    assert (description(record), record.files) == (DESCRIPTION, (document.name,))
    assert run(tmp_path, SAMPLES[name], name) == {"unchanged": 1}


@pytest.mark.parametrize("repeats", [1, 300])
def test_an_abstract_stays_text_whatever_its_length(tmp_path, repeats):
    abstract = " ".join(["# 1. *a* <script> [b](c) --- &lt x_1_2: done."] * repeats)
    run(tmp_path, f"TY  - GEN\nID  - a\nTI  - Signs\nAB  - {abstract}\nER  - ", "a.ris")
    content = read_document("a.md", (tmp_path / "a.md").read_bytes(), ReadOptions())
    assert content.text == f"Signs\n\n{abstract}"


def test_keys_stay_in_the_folder_and_take_no_name_that_is_in_use(tmp_path):
    (tmp_path / "b.pdf").write_text("mine")
    keys = ("../../a", "b", "c", "C", ".hidden")
    text = "".join(f"@misc{{{key}, abstract = {{On {key}.}}}}\n" for key in keys) + "@misc{d}"
    assert run(tmp_path, text) == {"written": 5, "without_abstract": 1}
    expected = ["C-2.md", "a.md", "b-2.md", "b.pdf", "c.md", "hidden.md", "library.imported.bib"]
    assert names(tmp_path) == expected
    assert run(tmp_path, text) == {"unchanged": 5, "without_abstract": 1}


def test_a_second_import_takes_up_changes_and_keeps_what_was_edited(tmp_path):
    run(tmp_path)
    labels = tmp_path / "munoz2019.key"
    assert run(tmp_path, BIBTEX.replace("compaction", "merging")) == {"written": 1}
    assert labels.read_text().startswith("merging\n")
    labels.write_text("mine\n")
    assert run(tmp_path, BIBTEX.replace("measure", "count")) == {"edited": 1}
    assert labels.read_text() == "mine\n"
    assert "count" in (tmp_path / "munoz2019.md").read_text()


def test_another_work_with_the_same_key_gets_another_name(tmp_path):
    run(tmp_path)
    run(tmp_path, "@misc{munoz2019, title = {Other}, abstract = {Quite another matter.}}")
    listed = records("a.bib", (tmp_path / "library.imported.bib").read_bytes())
    assert [record.files for record in listed] == [("munoz2019.md",), ("munoz2019-2.md",)]


def test_a_catalogue_that_is_in_the_way_is_left_alone(tmp_path):
    (tmp_path / "library.imported.bib").write_text("@misc{mine, title = {Mine}}")
    with pytest.raises(KeadaemonError, match="in the way"):
        run(tmp_path)
    assert names(tmp_path) == ["library.imported.bib"]
