"""A model: a method's weights, their settings, and what they were learnt from."""

from dataclasses import dataclass, field, replace
from typing import Any

from keadaemon._errors import ModelError
from keadaemon._extraction.adoption import Provenance
from keadaemon._extraction.frequencies import FrequencyTable
from keadaemon._extraction.scorer import Scorer
from keadaemon._extraction.settings import AnalyserSettings
from keadaemon._extraction.versions import ANALYSER_VERSION


@dataclass(frozen=True, eq=False)
class Model:
    settings: AnalyserSettings
    scorer: Scorer[Any]
    # How many of the user's labelled documents it learnt from.
    trained_on: int = 0
    # Empty unless the model is to be used without an index.
    frequencies: FrequencyTable = field(default_factory=FrequencyTable)
    provenance: Provenance = field(default_factory=Provenance)
    # The version of the analyser whose keys it learnt.
    analyser: int = ANALYSER_VERSION


def with_settings(model: Model, settings: AnalyserSettings) -> Model:
    """The same model under other extra stopwords, which leave every remaining key as it was."""
    old = model.settings
    if (old.method, old.language) != (settings.method, settings.language):
        raise ModelError(
            f"the model is for {old.method} in {old.language}, not {settings.method} in "
            f"{settings.language}: train a new one"
        )
    return replace(model, settings=settings)
