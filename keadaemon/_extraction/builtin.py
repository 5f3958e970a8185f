"""The models that need no labels: the paper's Table 2, and the built-in model."""

from dataclasses import replace
from functools import cache

from keadaemon._extraction.kea.bayes import TABLE_2
from keadaemon._extraction.model import Model
from keadaemon._extraction.model_file import load_model
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._extraction.versions import builtin_bytes


@cache
def _packaged_model() -> Model:
    return load_model(builtin_bytes())


@cache
def builtin_model(settings: AnalyserSettings) -> Model:
    if settings.method == "kea":
        return Model(settings, TABLE_2)
    return replace(_packaged_model(), settings=settings)
