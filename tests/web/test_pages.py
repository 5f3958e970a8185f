import os
import re
import shutil
import subprocess
from urllib.parse import urldefrag, urljoin

import pytest
from selectolax.lexbor import LexborHTMLParser

from tests.support import fetch, free_port, paper, until
from tests.web.conftest import client_for

PAGES = ["/", "/search?q=logic", "/phrases", "/phrases?with=logic", "/documents", "/status"]


def links(html):
    for node in LexborHTMLParser(html).css("[href], [src], [action], [data-complete]"):
        for name in ("href", "src", "action", "data-complete"):
            if node.attributes.get(name):
                yield node.attributes[name]


@pytest.mark.parametrize("page", [*PAGES, "/documents/5", "/search?q=zzz", "/nowhere"])
def test_every_link_stays_on_the_site_and_leads_somewhere(client, page):
    response = client.get(page)
    policy = response.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
    for link in set(links(response.text)):
        assert link.startswith(("/", "#"))
        if link.startswith("#"):
            assert f'id="{link[1:]}"' in response.text
        else:
            assert client.get(link).status_code == 200, link


def test_an_empty_index_says_what_to_do(site):
    site.build()
    for page in PAGES:
        assert client_for(site).get(page).status_code == 200
    assert "no documents yet" in client_for(site).get("/").text


def test_long_lists_and_long_texts_are_paged_without_loss(site):
    site.fill(range(25))
    site.write("long.txt", paper(99, 5000))
    site.build()
    client = client_for(site)

    def walk(url, selector):
        page = LexborHTMLParser(client.get(url).text)
        onward = page.css_first("a[rel=next]")
        here = [node.text() for node in page.css(selector)]
        return here + (walk(onward.attributes["href"], selector) if onward else [])

    assert len(set(walk("/search?q=named", ".document h3"))) == 26
    assert len(set(walk("/documents", ".document h3"))) == 26
    parts = walk(f"/documents/{site.ids()['long.txt']}", "article p")
    assert len(parts) > 1
    assert " ".join(parts).split() == paper(99, 5000).split("\n\n")[1].split()
    assert "past the end" in client.get("/search?q=named&page=9").text


def test_the_original_is_an_attachment_and_only_ever_the_indexed_file(site):
    path = site.write('a "b"\n.html', f"<p>{paper(1)}</p>")
    site.build()
    response = client_for(site).get("/documents/1/original")
    assert (response.data, response.mimetype) == (path.read_bytes(), "application/octet-stream")
    assert response.headers["Content-Disposition"].startswith("attachment")
    path.unlink()
    path.symlink_to(site.config)
    assert client_for(site).get("/documents/1/original").status_code == 409


@pytest.mark.skipif(not shutil.which("nginx"), reason="needs nginx")
def test_the_documented_nginx_block_serves_it_under_a_prefix_with_a_password(site):
    from tests.support import ROOT

    site.configure('[web]\nurl_prefix = "/papers"\nallowed_hosts = ["library.example"]')
    site.fill([1])
    upstream, port = free_port(), free_port()
    site.start(site.folder, "--port", str(upstream))
    site.settle(documents=1)
    (block,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/web.md").read_text(), re.DOTALL)
    block = block.replace("8765", str(upstream))
    block = block.replace("/etc/nginx/keadaemon.htpasswd", f"{site.home}/passwords")
    (site.home / "passwords").write_text("reader:{PLAIN}secret\n")
    scratch = "".join(
        f"{kind}_temp_path {site.home}/{kind};"
        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (site.home / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {site.home}/pid; events {{}}"
        f"http {{ access_log off; {scratch} server {{ listen 127.0.0.1:{port}; {block} }} }}"
    )
    command = ["nginx", "-e", os.devnull, "-c", site.home / "nginx.conf"]
    with subprocess.Popen(command) as nginx:
        try:
            until((site.home / "pid").exists, "nginx")
            base = f"http://127.0.0.1:{port}/papers/"
            assert fetch(base).status == 401
            headers = {"Authorization": "Basic cmVhZGVyOnNlY3JldA==", "Host": "library.example"}
            for page in ("", "documents/1"):
                for link in set(links(fetch(base + page, headers=headers).read())):
                    url = urldefrag(urljoin(base, link)).url
                    assert url.startswith(base)
                    assert fetch(url, headers=headers).status == 200, url
        finally:
            nginx.terminate()


def test_pages_cite_a_document_and_link_its_doi(site):
    front = (
        "title: Eels of the salt marsh\nauthors: [Maren Oakhollow, Piet van Drusen]\nyear: 2019\n"
        "doi: 10.5555/eel<1>\nabstract: We counted eels & <b>reeds</b>."
    )
    site.write("eels.md", f"---\n{front}\n---\n\n{paper(1)}")
    site.build()
    client = client_for(site)
    results, page = (
        LexborHTMLParser(client.get(u).text) for u in ("/search?q=eels", "/documents/1")
    )
    for text in (
        results.text(),
        page.text(),
        site.run("query", "eels").out,
        site.run("show", "1").out,
    ):
        assert re.search(r"Oakhollow.*van Drusen.*2019", text, re.DOTALL)
    assert "We counted eels & " in page.text()
    assert "https://doi.org/10.5555/eel%3C1%3E" in links(page.html)
