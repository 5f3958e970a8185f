"""Tells a cryptographic key from a list of phrases, since both are kept in `.key` files."""

import re

_KEY_MATERIAL = re.compile(
    r"---- ?BEGIN |PuTTY-User-Key-File|Private-key-format:|AGE-SECRET-KEY-|untrusted comment:"
    r"|SSH PRIVATE KEY FILE|\(\d*:?(?:protected-|shadowed-)?private-key|\"kty\"|\"private_key"
    r"|\bsecret\s++\"[\w+/=]{12}|\bIN\s++(?:DNS)?KEY\s++\d++\s++\d|\b(?:ssh|ecdsa)-[\w-]{3,30} AAAA"
    # JSON, a list of bytes, and XML. "[2+2]", "[1,2,4]triazole" and "{111} facets" start labels.
    r"|\A[\[{]\s*+[\"{]|\A[\[{](?:\s*+(?:0x\w\w|-?\d{1,3})\s*+,){8}|\A<[?!]"
    r"|://[^\s/:@]*+:[^\s/@]++@|://\S{1,500}[?&](?i:\w{0,12}(?:secret|token|password|api_?key|sig))="
)
_TOKEN = re.compile(r"([A-Za-z0-9+/_=-]{20,}+)( [a-z]{3})?")
_LICENCE_KEY = re.compile(
    r"(?=.{0,40}\d)(?:" + "|".join(rf"\w{{{n}}}(?:-\w{{{n}}}){{3,}}" for n in range(4, 9)) + ")"
)
_FORMULA = re.compile(
    r"(?:(?:A[cglmrsu]|B[aeir]?|C[adelorsu]?|Dy|E[ru]|Fe?|G[ade]|H[efgo]?|I[nr]?|Kr?|L[aiu]|M[gno]"
    r"|N[abdei]?|Os?|P[bdrtu]?|R[behu]|S[bceimnr]?|T[abcehilm]|U|V|W|Xe|Yb?|Z[nr]|[FM]A)"
    r"(?:[1-9]\d?|0\d)?+x?)+"
)
# Words and acronyms that are run together, as in "InceptionResNetV2" and "H3K27me3".
_WORDS = re.compile(
    r"(?:(?:[A-Z]|^)(?=[a-z]{0,3}[aeiouy])[a-z]{2,}+\d{0,4}+|[A-Z]{2,5}(?![a-z])\d{0,4}+|V\d|By|To"
    r"|H\d[AB]?[KRS]\d{1,3}+(?:me\d?|ac|ub|ph)?)+"
)
# Of a gene, a protein or a model, as in "p70S6K", "mTORC1" and "CD127low".
_SYMBOL = re.compile(
    r"[a-z]{0,4}+\d{0,3}+(?:[A-Z]++[a-z]*+\d{0,4}+){0,2}(?:low?|hi|[A-Za-z]?\d?)|\d++[a-z]++"
)
_LONGEST_SYMBOL = 9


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
    # Base64 as short as this can pass for names, so it is not given that chance when it is alone.
    if len(whole := text.strip()) in (22, 24) and _TOKEN.fullmatch(whole) and " " not in whole:
        return _is_dense(whole) or _holds_key(whole)
    words = (line for line in text.splitlines() if not harmless.search(line))
    return any(_holds_key(line) for line in words)


def _holds_key(line: str) -> bool:
    if line.startswith("InChI="):
        return False
    if "://" in line:
        # A concept's identifier may be hexadecimal. A long one in mixed case is a credential.
        steps = re.findall(r"(?<=/)(?=\w*[a-z])(?=\w*[A-Z])[A-Za-z0-9]{24,}+", line[:2000])
        return any(_is_random_token(step, is_in_phrase=False) for step in steps)
    return any(_is_random_token(token, bool(word)) for token, word in _TOKEN.findall(line))


def _is_random_token(token: str, is_in_phrase: bool) -> bool:
    if re.fullmatch(r"[0-9a-fA-F-]{32,}", token) or (token.endswith("=") and len(token) % 4 == 0):
        return True
    if token.isupper() and _LICENCE_KEY.fullmatch(token) and not is_in_phrase:
        return True
    return _is_dense(token) and not _is_made_of_names(token)


def _is_dense(token: str) -> bool:
    """Words and chemical names change between letters, capitals and digits far less often."""
    if "/" in token and token.isupper():  # genes, not Base64
        return False
    changes = len(re.findall(r"[a-z](?=[A-Z0-9])|[A-Z](?=[0-9])|[0-9](?=[A-Za-z])", token))
    longest = max(map(len, re.split("[-_]", token)))
    is_dense = changes >= len(token) / 6 and (token.count("-") <= len(token) / 12 or longest > 9)
    is_base32 = re.fullmatch("[A-Z2-7]+", token) and len(re.findall("[2-7][A-Z]", token)) > 1
    return bool(is_dense or is_base32)


def _is_made_of_names(token: str) -> bool:
    """As a signalling pathway, a stack of materials or an identifier in a program is."""
    return len(token) <= 100 and all(
        (len(part) <= _LONGEST_SYMBOL and _SYMBOL.fullmatch(part))
        or _FORMULA.fullmatch(part)
        or (_WORDS.fullmatch(part) and re.search("[a-z]{2}", part))
        for part in re.split("[+/_-]", token)
    )
