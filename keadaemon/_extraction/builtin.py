"""The models that need no labels: the paper's Table 2, and the built-in model."""

from dataclasses import replace
from functools import cache

from keadaemon._extraction.methods import Method
from keadaemon._extraction.model import Model
from keadaemon._extraction.model_file import load_model
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._extraction.versions import builtin_bytes


@cache
def _packaged_model(method: Method) -> Model:
    return load_model(builtin_bytes(method))


@cache
def builtin_model(settings: AnalyserSettings) -> Model:
    if settings.rules.builtin_file:
        return replace(_packaged_model(settings.rules), settings=settings)
    return Model(settings, settings.rules.module("model_parts").BUILTIN)
