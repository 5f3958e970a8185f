"""One spelling for text that looks the same."""

import re
import unicodedata

_TABLE = {0xFEFF: None, 0xAD: None, 0: None, 0xA0: " ", 0x2019: "'", 12: "\n"}


def clean_text(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n").translate(_TABLE)
    text = re.sub("[\ud800-\udfff]", "\ufffd", text)
    return unicodedata.normalize("NFC", text).strip()
