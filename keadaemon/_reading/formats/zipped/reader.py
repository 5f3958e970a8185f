"""Tells the kinds of zipped document apart by their members, whatever the file is named."""

import re

from keadaemon._errors import UnreadableError
from keadaemon._reading.content import ReadOptions
from keadaemon._reading.draft import Draft
from keadaemon._reading.file_types import sniff
from keadaemon._reading.formats.zipped import epub, open_document, slides, word
from keadaemon._reading.formats.zipped.package import ENCRYPTED, Package


def read(data: bytes, options: ReadOptions) -> Draft:
    if sniff(data) == "binary Office":
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise UnreadableError(ENCRYPTED)
        raise UnreadableError(
            "foreign format: this is an old .doc or .ppt file; save it as .docx or .pptx"
        )
    package = Package(data, options)
    if main := sorted(n for n in package.names if re.fullmatch(r"word/document\d?\.xml", n)):
        return word.read(package, main[0])
    if slides.MAIN in package.names:
        return slides.read(package)
    if epub.CONTAINER in package.names:
        return epub.read(package)
    manifest = package.optional_tree("META-INF/manifest.xml")
    if "encrypted-package" in package.names or list(manifest.iter("encryption-data")):
        raise UnreadableError(ENCRYPTED)
    if open_document.MAIN in package.names:
        return open_document.read(package)
    raise UnreadableError(
        "binary: a zip archive with no Word or OpenDocument text, slides or EPUB book in it"
    )
