"""Tells a cryptographic key from a list of phrases, since both are kept in `.key` files."""

import re

_KEY_MATERIAL = re.compile(
    r"---- ?BEGIN |PuTTY-User-Key-File|Private-key-format:|AGE-SECRET-KEY-|untrusted comment:"
    r"|SSH PRIVATE KEY FILE|\(\d*:?(?:protected-|shadowed-)?private-key|\"kty\"|\"private_key"
    r"|\bsecret\s++\"|\bIN\s++(?:DNS)?KEY\s|\b(?:ssh|ecdsa)-[\w-]{3,30} AAAA"
    r"|\A[\[{]\s*+[\"{\d]|\A<[?!]"
)
_TOKEN = re.compile(r"[A-Za-z0-9+/_=-]{20,}+")
_LICENCE_KEY = re.compile(r"(?=.{0,40}\d)[A-Z0-9]{4,8}(?:-[A-Z0-9]{4,8}){3,}")


def looks_random(data: bytes) -> bool:
    """Whether the bytes have none of the shape of words, in any script."""
    if re.search(rb"[\0-\x08\x0e-\x19\x1c-\x1f\x7f]", data):
        return True
    high = len(data) - len(data.decode("ascii", "ignore"))
    in_words = sum(
        map(len, re.findall(rb"[A-Za-z][a-z]++|[A-Z]{3,}+|[\xc0-\xff]{3,}+|[ \r\n]", data))
    )
    return len(data) in (16, 24, 32, 48, 64) and high > len(data) / 5 and in_words < len(data) * 0.7


def is_secret(text: str, harmless: re.Pattern[str]) -> bool:
    """Armoured keys, and the bare hex or Base64 that many programs keep in a `.key` file.

    Lines in which `harmless` is found may hold tokens that only look like keys.
    """
    text = text.lstrip("\ufeff \t\r\n")
    if _KEY_MATERIAL.search(text):
        return True
    words = (line for line in text.splitlines() if not harmless.search(line))
    tokens = (token for line in words if "://" not in line for token in _TOKEN.findall(line))
    return any(map(_is_random_token, tokens))


def _is_random_token(token: str) -> bool:
    if re.fullmatch(r"[0-9a-fA-F-]{32,}", token) or _LICENCE_KEY.fullmatch(token):
        return True
    if "/" in token and token.isupper():  # genes, not Base64
        return False
    # Words and chemical names change between letters, capitals and digits far less often.
    changes = len(re.findall(r"[a-z](?=[A-Z0-9])|[A-Z](?=[0-9])|[0-9](?=[A-Za-z])", token))
    dense = changes >= len(token) / 6 and token.count("-") <= len(token) / 12
    return dense or (token.endswith("=") and len(token) % 4 == 0)
