"""From a document's bytes to its content."""

from keadaemon._errors import UnreadableError
from keadaemon._reading.cleaning import clean_text
from keadaemon._reading.content import Content, ReadOptions
from keadaemon._reading.decoding import decode
from keadaemon._reading.limits import check_size


def read_document(name: str, data: bytes, options: ReadOptions) -> Content:
    check_size(name, len(data), options)
    text = clean_text(decode(data, options))
    if not text:
        raise UnreadableError("empty: the file holds no text")
    return Content(text, text[:200].partition("\n")[0].strip(), (), None)
