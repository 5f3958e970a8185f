"""What a request may ask for, and the headers that keep a browser safe."""

import ipaddress
import json
import re
import socket
from http import HTTPStatus

from flask import abort, request
from werkzeug.routing import IntegerConverter

from keadaemon._config import Web
from keadaemon._records import ORDERS, Order
from keadaemon._search.filters import Filters

MAX_PAGE_SIZE = 100
MAX_OFFSET = 1_000_000
MAX_NARROWING = 10
MAX_BODY_BYTES = 2_000_000
MAX_HEADER_BYTES = 32_768
BODY_TOO_LARGE = f"the request's body may be {MAX_BODY_BYTES} bytes at most"
PROBLEM_TYPE = "application/problem+json"
# The OpenAPI description quotes this, and its patterns have no switch for ignoring case.
FLAG_PATTERN = "[01]|[Tt][Rr][Uu][Ee]|[Ff][Aa][Ll][Ss][Ee]"

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([^:\[\]]+?)\.?)(?::\d+)?")


def problem(status: int, detail: str) -> dict[str, object]:
    """An RFC 9457 problem object."""
    title = HTTPStatus(status).phrase
    return {"type": "about:blank", "title": title, "status": status, "detail": detail}


def _is_loopback(host: str) -> bool | None:
    """None if `host` is a name other than localhost."""
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return None


def host_is_allowed(header: str, web: Web) -> bool:
    """A hostile page can point its own name at this server. It cannot make the name one of ours."""
    match = _HOST.fullmatch(header.lower())
    if not match:
        return False
    host = match[1] or match[2]
    if _is_loopback(host) or host in (name.lower() for name in (web.host, *web.allowed_hosts)):
        return True
    is_public = not _is_loopback(web.host)
    return is_public and (_is_loopback(host) is False or host == socket.gethostname().lower())


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """As in JSON Schema, 23.0 is a whole number and true is not."""
    if (type(value) is not int and type(value) is not float) or not (
        low <= value <= high and value % 1 == 0
    ):
        abort(400, f"{name} must be a whole number from {low} to {high}")
    return int(value)


class WholeNumberConverter(IntegerConverter):
    """Takes 23.0 for 23 in a path too."""

    regex = r"\d+(?:\.0+)?"

    def to_python(self, value: str) -> object:
        return super().to_python(value.partition(".")[0])


def number(name: str, default: int, low: int, high: int) -> int:
    text = request.args.get(name, "") or str(default)
    is_number = re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text)
    return whole_number(name, float(text) if is_number else None, low, high)


def json_body() -> object:
    try:
        return json.loads(request.get_data())
    except (ValueError, RecursionError):
        abort(400, "the body is not JSON")


def window(default: int) -> tuple[int, int]:
    """The request's limit and offset."""
    return number("limit", default, 1, MAX_PAGE_SIZE), number("offset", 0, 0, MAX_OFFSET)


def flag(name: str) -> bool:
    value = request.args.get(name, "false")
    if not re.fullmatch(FLAG_PATTERN, value):
        abort(400, f"{name} must be true or false")
    return value.lower() in ("true", "1")


def repeated(name: str) -> list[str]:
    values = list(dict.fromkeys(filter(str.strip, request.args.getlist(name))))
    if len(values) > MAX_NARROWING:
        abort(400, f"{name} may be given {MAX_NARROWING} times at most")
    return values


def required_phrases() -> list[str]:
    """The keyphrases given as `with`."""
    return repeated("with")


def filters() -> Filters:
    """What narrows a search, for the page and the API alike."""
    return Filters(
        having=required_phrases(),
        keyphrases_only=flag("keyphrases_only"),
        distinct=flag("distinct"),
        subject=repeated("subject"),
        any_words=flag("any"),
    )


def order() -> Order:
    wanted = request.args.get("sort", "relevance")
    if wanted not in ORDERS:
        abort(400, f"sort must be one of {', '.join(ORDERS)}")
    return wanted
