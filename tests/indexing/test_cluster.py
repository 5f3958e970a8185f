import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest

from tests.reading.packages import epub, jats, pptx, shape, tar
from tests.reading.producers import column, docx, pdf, wrap
from tests.subjects.samples import BASE, PREFIXES
from tests.support import COMMAND, ROOT, contents, free_port, marker, paper, subject, until

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(site):
    address = f"tcp://127.0.0.1:{free_port()}"
    with ExitStack() as stack:

        def start(module, *arguments):
            process = subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.{module}", *arguments, "--no-dashboard"],
                env=site.env | {"DASK_TEMPORARY_DIRECTORY": str(site.home)},
                cwd=ROOT,
                stderr=subprocess.DEVNULL,
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        local = ("--dashboard-address", "127.0.0.1:0")
        start("dask_scheduler", "--host", address, *local)
        options = ("--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", *local)
        workers = [start("dask_worker", address, *options) for _ in range(2)]
        with distributed.Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers


def test_a_cluster_makes_the_same_index_even_when_a_worker_is_killed(site, cluster):
    address, workers = cluster
    trail, gate = site.home / "trail", site.home / "gate"
    # Each file notes the Dask worker above its converter, and waits until the gate opens.
    script = (
        f"cut -d' ' -f4 /proc/$PPID/stat >> {trail}; until [ -e {gate} ]; do sleep 0.05; done; cat"
    )
    site.configure(f'[converters]\nnote = ["sh", "-c", "{script}"]')
    site.fill(range(30), labelled=True)
    for seed in range(30, 50):
        site.write(f"p{seed}.note", paper(seed))
    site.write("empty.txt", "")

    command = [*COMMAND, "index", site.folder, "--scheduler", address]
    with subprocess.Popen(command, env=site.env) as index:
        try:
            pids = {str(worker.pid) for worker in workers}
            until(lambda: trail.exists() and set(trail.read_text().split()) == pids, "both workers")
            workers[0].send_signal(signal.SIGKILL)
        finally:
            gate.touch()
        assert index.wait(120) == 0

    remote = contents(site.database), {d.path: d.keyphrases for d in site.index.documents()}
    assert list(site.errors()) == ["empty.txt"]
    site.database = site.home / "local.db"
    site.build()
    assert len(site.ids()) == 50
    assert remote == (
        contents(site.database),
        {d.path: d.keyphrases for d in site.index.documents()},
    )


def latex(body):
    return rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"


DOCUMENTS = {
    "article.nxml": jats(body=f"<p>{paper(1)}</p>"),
    "article.xml": jats(body=f"<p>{paper(2)}</p>"),
    "book.epub": epub([f"<p>{paper(3)}</p>"]),
    "letter.rtf": rf"{{\rtf1 {paper(4)}}}",
    "talk.pptx": pptx([shape(paper(5))]),
    "2101.00001v2.gz": tar({"ms.tex": latex(r"\input{body}"), "body.tex": paper(6)}),
    "print.pdf": pdf([column(wrap([paper(7)], 80), 72)]),
    "item/draft.docx": docx(f"<w:p><w:r><w:t>{paper(8)}</w:t></w:r></w:p>"),
    "project/main.tex": latex(r"\input{parts/body}"),
}
OTHER_FILES = {
    "project/parts/body.tex": paper(9),
    "book.tsv": f"<{BASE}c12>\n",
    "a.bib": f"@book{{a, title={{BibTeX}}, file={{letter.rtf}}, keywords={{{subject(13)}}}}}",
    "a.ris": "TY  - JOUR\nTI  - RIS\nL1  - talk.pptx\nER  - \n",
    "a.json": '[{"type": "article-journal", "title": "CSL", "custom": {"file": "print.pdf"}}]',
    "a.csv": "id,dc.title,filename\n1,DSpace,article.nxml\n",
    "item/dublin_core.xml": '<dublin_core><dcvalue element="title">Item</dcvalue></dublin_core>',
    "settings.xml": "<settings/>",
    "cut.epub": DOCUMENTS["book.epub"][:200],
}


def test_every_reader_gives_the_same_index_on_a_cluster(site, cluster):
    address, _ = cluster
    concepts = (f':c{n} a skos:Concept; skos:prefLabel "{subject(n)}"@en .\n' for n in range(20))
    (site.home / "terms.ttl").write_text(PREFIXES + "".join(concepts))
    site.configure('workers = 1\nvocabulary = "terms.ttl"\n')
    for name, content in (DOCUMENTS | OTHER_FILES).items():
        site.write(name, content)

    def outcome():
        exported = {each["path"]: each | {"id": 0} for each in site.run("export", "--json").records}
        return exported, contents(site.database), site.errors(), site.finds(marker(9))

    site.run("index", site.folder, "--scheduler", address)
    remote = outcome()
    with distributed.Client(address, set_as_default=False) as client:
        counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
    # LaTeX files are read beside their parts, which only this machine has.
    assert sum(counts.values()) >= len(DOCUMENTS) - 1
    assert set(remote[0]) == {str(site.folder / name) for name in DOCUMENTS}
    assert {"BibTeX", "RIS", "CSL", "DSpace", "Item"} < {d["title"] for d in remote[0].values()}
    assert all(document["subjects"] for document in remote[0].values())
    assert (list(remote[2]), len(remote[3])) == (["cut.epub"], 1)

    site.database = site.home / "local.db"
    site.build()
    assert remote == outcome()


def test_a_bad_scheduler_address_is_a_clear_error(site):
    site.fill([1])
    error = site.run("index", site.folder, "--scheduler", "pigeon://127.0.0.1:1", status=2).err
    assert "cannot reach the Dask scheduler" in error
