"""What decides a text's candidate phrases."""

from keadaemon._errors import ConfigError
from keadaemon._extraction.methods import METHODS, Method
from keadaemon._frozen import frozen
from keadaemon._settings import LANGUAGES, Settings


@frozen
class AnalyserSettings:
    method: str = "kea-plus"
    language: str = "english"
    # The user's own, in addition to the language's.
    stopwords: tuple[str, ...] = ()

    @classmethod
    def of(cls, settings: Settings) -> "AnalyserSettings":
        return cls(settings.method, settings.language, settings.stopwords)

    def in_language(self, language: str | None) -> "AnalyserSettings":
        return AnalyserSettings(self.method, language or self.language, self.stopwords)

    @property
    def rules(self) -> Method:
        return METHODS[self.method]

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise ConfigError(f"unknown method {self.method!r}: choose {' or '.join(METHODS)}")
        if self.language not in LANGUAGES:
            raise ConfigError(
                f"unknown language {self.language!r}: choose one of {', '.join(LANGUAGES)}"
            )
