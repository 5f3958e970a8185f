"""Reading the reviewers' secret. No message here ever quotes the file's contents."""

import os
import re
import stat

from keadaemon._config import Config
from keadaemon._errors import ConfigError

MIN_CHARACTERS = 16
MAX_CHARACTERS = 1000
_MAKE_ONE = "`openssl rand -hex 24` prints a good one"


def read_secret(config: Config) -> bytes | None:
    """None if reviewing is switched off."""
    path = config.web.review_token_file
    if not path:
        return None
    name = f"web.review_token_file {path}"
    try:
        # Opening a named pipe would otherwise wait for a writer.
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        try:
            mode = os.fstat(descriptor).st_mode
            data = os.read(descriptor, 2 * MAX_CHARACTERS) if stat.S_ISREG(mode) else None
        finally:
            os.close(descriptor)
    except OSError as error:
        raise ConfigError(
            f"cannot read {name}: {error.strerror}; it must belong to the user who runs keadaemon"
        ) from error
    if data is None:
        raise ConfigError(f"{name} is not a regular file")
    if mode & 0o077:
        raise ConfigError(
            f"other users can read or change {name}; run `chmod 600` on it, and replace the secret"
        )
    if folder := _watched_folder_of(path, config):
        raise ConfigError(f"{name} is in {folder}, whose files are published; move it elsewhere")
    secret = data.removeprefix(b"\xef\xbb\xbf").strip()
    if len(secret) < MIN_CHARACTERS:
        raise ConfigError(
            f"the secret in {name} is shorter than {MIN_CHARACTERS} characters; {_MAKE_ONE}"
        )
    # Anything else could not be typed into a password box, or sent in a header.
    if len(secret) > MAX_CHARACTERS or not re.fullmatch(rb"[ -~]+", secret):
        raise ConfigError(
            f"{name} must hold one line of up to {MAX_CHARACTERS} ASCII characters; {_MAKE_ONE}"
        )
    return secret


def _watched_folder_of(path: str, config: Config) -> str | None:
    real = os.path.realpath(path)
    inside = (f for f in config.folders if real.startswith(os.path.join(os.path.realpath(f), "")))
    return next(inside, None)
