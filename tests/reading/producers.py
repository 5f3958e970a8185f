"""Small writers of PDF, .docx and .odt, so that no binary fixture is stored."""

import io
import textwrap
import zipfile

WORD = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"


def archive(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as target:
        for name, content in members.items():
            target.writestr(name, content)
    return buffer.getvalue()


def docx(body, **members):
    document = f'<w:document xmlns:w="{WORD}"><w:body>{body}</w:body></w:document>'
    names = {"core": "docProps/core.xml", "footnotes": "word/footnotes.xml"}
    return archive({"word/document.xml": document} | {names[k]: v for k, v in members.items()})


def odt(body, meta="<meta/>"):
    content = (
        f"<office:document-content><office:text>{body}</office:text></office:document-content>"
    )
    return archive({"content.xml": content, "meta.xml": meta})


def show(text, x, y, size=10, turned=False):
    """The PDF operators that draw one line."""
    matrix = "0 1 -1 0" if turned else "1 0 0 1"
    return f"BT /F1 {size} Tf {matrix} {x} {y} Tm <{text.encode('cp1252').hex()}> Tj ET\n"


def wrap(paragraphs, width):
    """Lines of text, with an empty one after each paragraph."""
    return [line for paragraph in paragraphs for line in (*textwrap.wrap(paragraph, width), "")]


def column(lines, x, top=700):
    return [show(line, x, top - 12 * row) if line else "" for row, line in enumerate(lines)]


SCAN = "q 612 0 0 792 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G ID x EI Q\n"


def pdf(pages, info="", trailer="", catalog="", page_entries="", font_entries="", extra=()):
    """`pages` holds each page's operators. The `extra` objects are numbered on from the pages."""
    kids = " ".join(f"{5 + 2 * index} 0 R" for index in range(len(pages)))
    objects = [
        f"<< /Type /Catalog /Pages 2 0 R {catalog} >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {len(pages)} /MediaBox [0 0 612 792] >>",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding "
        f"{font_entries} >>",
        f"<< {info} >>",
    ]
    for page in pages:
        stream, font = "".join(page), f"/Resources << /Font << /F1 3 0 R >> >> {page_entries}"
        objects.append(f"<< /Type /Page /Parent 2 0 R {font} /Contents {len(objects) + 2} 0 R >>")
        objects.append(f"<< /Length {len(stream)} >>\nstream\n{stream}\nendstream")
    objects += extra
    text, table = "%PDF-1.4\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    end = f"trailer\n<< /Size {len(objects) + 1} /Root 1 0 R /Info 4 0 R {trailer} >>\n"
    return f"{text}{table}{end}startxref\n{len(text)}\n%%EOF\n".encode()
