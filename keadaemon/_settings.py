"""The settings that decide which phrases a document gets. An index records its own."""

from keadaemon._frozen import frozen

METHODS = ("kea-plus", "kea")
# Each language and its BCP 47 tag. "other" stands for any language that has no name here.
LANGUAGE_TAGS = {
    "english": "en", "spanish": "es", "french": "fr", "german": "de", "portuguese": "pt",
    "italian": "it", "dutch": "nl", "chinese": "zh", "afrikaans": "af", "albanian": "sq",
    "amharic": "am", "arabic": "ar", "armenian": "hy", "basque": "eu", "belarusian": "be",
    "bengali": "bn", "bulgarian": "bg", "burmese": "my", "catalan": "ca", "croatian": "hr",
    "czech": "cs", "danish": "da", "esperanto": "eo", "estonian": "et", "finnish": "fi",
    "galician": "gl", "georgian": "ka", "greek": "el", "gujarati": "gu", "hebrew": "he",
    "hindi": "hi", "hungarian": "hu", "icelandic": "is", "indonesian": "id", "irish": "ga",
    "japanese": "ja", "kannada": "kn", "kazakh": "kk", "khmer": "km", "korean": "ko", "lao": "lo",
    "latin": "la", "latvian": "lv", "lithuanian": "lt", "macedonian": "mk", "malayalam": "ml",
    "marathi": "mr", "nepali": "ne", "norwegian": "no", "persian": "fa", "polish": "pl",
    "punjabi": "pa", "romanian": "ro", "russian": "ru", "serbian": "sr", "sesotho": "st",
    "sinhala": "si", "slovak": "sk", "slovenian": "sl", "swahili": "sw", "swedish": "sv",
    "tagalog": "tl", "tamil": "ta", "telugu": "te", "thai": "th", "turkish": "tr",
    "ukrainian": "uk", "urdu": "ur", "vietnamese": "vi", "welsh": "cy", "yiddish": "yi",
    "other": "und",
}  # fmt: skip
LANGUAGES = tuple(LANGUAGE_TAGS)
# These have no rules of their own, and those of a close language serve.
_CLOSE_LANGUAGES = {"nb": "norwegian", "nn": "norwegian", "ms": "indonesian", "bs": "croatian"}
LANGUAGES_BY_TAG = {tag: name for name, tag in LANGUAGE_TAGS.items()} | _CLOSE_LANGUAGES


@frozen
class Settings:
    method: str = "kea-plus"
    language: str = "english"
    keyphrases: int = 10
    stopwords: tuple[str, ...] = ()
    blocked_phrases: tuple[str, ...] = ()
    declared_keywords: bool = True
    detect_language: bool = True
    vocabulary: str | None = None
    subjects: int = 10
