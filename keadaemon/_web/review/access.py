"""Who may review: the check of the secret, the sign-in cookie, and protection against forgery."""

import hashlib
import hmac
import logging
import math
import re
import secrets
import threading
import time
from dataclasses import dataclass, field

from flask import Response, abort, current_app, request, url_for
from itsdangerous import BadData, TimestampSigner
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import TooManyRequests, Unauthorized

from keadaemon._errors import ConfigError
from keadaemon._web.context import site
from keadaemon._web.review.secret import read_secret

log = logging.getLogger(__name__)

COOKIE = "keadaemon_review"
SESSION_SECONDS = 12 * 3600
FREE_GUESSES = 5
SECONDS_A_GUESS = 10


@dataclass
class _Memory:
    """What one server remembers. Guesses are not told apart by address, as a proxy has only one."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    # Each wrong guess puts this SECONDS_A_GUESS further into the future.
    forgiven_at: float = 0
    signed_out: set[str] = field(default_factory=set)
    last_error: str = ""


def _memory() -> _Memory:
    memory: _Memory = current_app.extensions.setdefault("keadaemon.access", _Memory())
    return memory


def _secret() -> bytes:
    """It is read for each request, so that changing it signs everyone out at once."""
    try:
        secret = read_secret(site().config)
    except ConfigError as error:
        if _memory().last_error != str(error):
            _memory().last_error = str(error)
            log.error("nobody can review: %s", error)
        abort(503, "The reviewers' secret cannot be used. The server's log says why.")
    _memory().last_error = ""
    if secret is None:
        abort(403, "Reviewing is switched off. Set web.review_token_file to switch it on.")
    return secret


def _are_equal(given: str, expected: bytes) -> bool:
    """Comparing digests hides the expected length as well."""
    digests = (hashlib.sha256(each).digest() for each in (given.encode(errors="replace"), expected))
    return hmac.compare_digest(*digests)


def is_the_secret(guess: str) -> bool:
    """After too many wrong guesses even a right one is refused, or guessing could carry on."""
    secret, memory = _secret(), _memory()
    with memory.lock:
        now = time.monotonic()
        wait = math.ceil(memory.forgiven_at - now - (FREE_GUESSES - 1) * SECONDS_A_GUESS)
        if wait > 0:
            # Sleeping instead would let a few guessers hold all of the server's threads.
            message = f"There were too many wrong guesses. Try again in {wait} seconds."
            raise TooManyRequests(message, retry_after=wait)
        if _are_equal(guess.strip(), secret):
            return True
        memory.forgiven_at = max(memory.forgiven_at, now) + SECONDS_A_GUESS
    log.warning("a wrong reviewers' secret came from %s", request.remote_addr)
    return False


def require_same_origin() -> None:
    """Browsers say where a request comes from. Other clients have no cookies to be misused."""
    fetched_from, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if fetched_from is not None:
        is_own = fetched_from in ("same-origin", "none")
    elif origin is not None:
        host, sender = request.headers.get("Host", "").lower(), origin.lower().partition("://")[2]
        # nginx's $host has no port.
        is_own = bool(sender) and host in (sender, re.sub(r":\d+$", "", sender))
    else:
        is_own = True
    if not is_own:
        abort(403, "This request came from another site's page, so nothing was changed.")


def require_bearer() -> None:
    scheme, _, guess = request.headers.get("Authorization", "").partition(" ")
    _secret()
    require_same_origin()
    if scheme.lower() != "bearer" or not is_the_secret(guess):
        raise Unauthorized(
            "send the reviewers' secret as `Authorization: Bearer SECRET`",
            www_authenticate=WWWAuthenticate("bearer"),
        )


def _signer() -> TimestampSigner:
    return TimestampSigner(_secret(), COOKIE, key_derivation="hmac", digest_method=hashlib.sha256)


def session() -> str | None:
    """The random name of this request's sign-in, if it has a valid one."""
    try:
        name = _signer().unsign(request.cookies.get(COOKIE, ""), SESSION_SECONDS).decode()
    except BadData:
        return None
    return None if name in _memory().signed_out else name


def form_token(name: str) -> str:
    return hmac.new(_secret(), f"form {name}".encode(), hashlib.sha256).hexdigest()


def require_form_token(name: str) -> None:
    if not _are_equal(request.form.get("token", ""), form_token(name).encode()):
        abort(403, "This form is from an earlier sign-in, so nothing was changed. Load it again.")


def sign_in(response: Response) -> None:
    response.set_cookie(
        COOKIE,
        _signer().sign(secrets.token_urlsafe(16)).decode(),
        max_age=SESSION_SECONDS,
        path=url_for("review.queue"),
        # Behind a proxy, only the browser knows whether it used TLS.
        secure=request.headers.get("Origin", "").startswith("https:"),
        httponly=True,
        samesite="Strict",
    )


def sign_out(response: Response, name: str) -> None:
    _memory().signed_out.add(name)
    response.delete_cookie(COOKIE, path=url_for("review.queue"))
