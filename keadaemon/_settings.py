"""The settings that decide which phrases a document gets. An index records its own."""

from keadaemon._frozen import frozen

METHODS = ("kea-plus", "kea")
LANGUAGES = ("english", "spanish", "french", "german", "portuguese", "italian", "dutch", "chinese")


@frozen
class Settings:
    method: str = "kea-plus"
    language: str = "english"
    keyphrases: int = 10
    stopwords: tuple[str, ...] = ()
    blocked_phrases: tuple[str, ...] = ()
    declared_keywords: bool = True
