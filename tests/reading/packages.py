"""Small writers of JATS, EPUB, .pptx and tar archives."""

import gzip
import io
import tarfile

from tests.reading.producers import archive


def jats(meta="", body="<p>Text.</p>", doctype=""):
    front = f"<front><article-meta>{meta}</article-meta></front>"
    return f"<?xml version='1.0'?>{doctype}<article>{front}<body>{body}</body></article>".encode()


def epub(pages, metadata="", **members):
    """The manifest lists the pages backwards, and the spine forwards."""
    numbers = range(len(pages))
    items = "".join(
        f'<item id="p{n}" href="text/page%20{n}.xhtml" media-type="application/xhtml+xml"/>'
        for n in reversed(numbers)
    )
    spine = "".join(f'<itemref idref="p{n}"/>' for n in numbers)
    return archive(
        {
            "META-INF/container.xml": "<container><rootfiles>"
            '<rootfile full-path="book/book.opf"/></rootfiles></container>',
            "book/book.opf": f"<package><metadata>{metadata}</metadata>"
            f"<manifest>{items}</manifest><spine>{spine}</spine></package>",
            **{f"book/text/page {n}.xhtml": page for n, page in enumerate(pages)},
            **{f"META-INF/{name}.xml": content for name, content in members.items()},
        }
    )


def relationships(*links):
    """Each link is a type and a target, and has the id "r" and its place."""
    listed = (
        f'<Relationship Id="r{n}" Type="types/{kind}" Target="{target}"/>'
        for n, (kind, target) in enumerate(links)
    )
    return f"<Relationships>{''.join(listed)}</Relationships>"


def shape(text, role=""):
    holder = f'<p:nvSpPr><p:nvPr><p:ph type="{role}"/></p:nvPr></p:nvSpPr>' * bool(role)
    return f"<p:sp>{holder}<p:txBody><a:p><a:r><a:t>{text}</a:t></a:r></a:p></p:txBody></p:sp>"


def pptx(slides, notes=""):
    """The files are numbered against the order of the show. The notes are the first slide's."""
    names = [f"slides/slide{len(slides) - n}.xml" for n in range(len(slides))]
    order = "".join(f'<p:sldId id="{256 + n}" r:id="r{n}"/>' for n in range(len(slides)))
    return archive(
        {
            "ppt/presentation.xml": f"<p:p><p:sldIdLst>{order}</p:sldIdLst></p:p>",
            "ppt/_rels/presentation.xml.rels": relationships(*(("slide", n) for n in names)),
            **{f"ppt/{n}": f"<p:sld>{s}</p:sld>" for n, s in zip(names, slides, strict=True)},
            f"ppt/slides/_rels/slide{len(slides)}.xml.rels": relationships(
                ("notesSlide", "../notes/1.xml")
            ),
            "ppt/notes/1.xml": f"<p:notes>{notes}</p:notes>",
        }
    )


def tar(members, is_gzipped=True, form=tarfile.PAX_FORMAT):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=form) as target:
        for name, text in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(text.encode())
            target.addfile(member, io.BytesIO(text.encode()))
    return gzip.compress(buffer.getvalue(), mtime=0) if is_gzipped else buffer.getvalue()
