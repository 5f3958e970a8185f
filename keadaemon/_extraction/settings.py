"""What decides a text's candidate phrases."""

from dataclasses import dataclass

from keadaemon._errors import ConfigError
from keadaemon._settings import LANGUAGES, METHODS


@dataclass(frozen=True)
class AnalyserSettings:
    method: str = "kea-plus"
    language: str = "english"
    # The user's own, in addition to the language's.
    stopwords: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise ConfigError(f"unknown method {self.method!r}: choose {' or '.join(METHODS)}")
        if self.language not in LANGUAGES:
            raise ConfigError(
                f"unknown language {self.language!r}: choose one of {', '.join(LANGUAGES)}"
            )
