"""Text in, ranked phrases out. Pure: no SQL, no clock, and no files but its own packaged data."""

from typing import TYPE_CHECKING

from keadaemon._deferred import deferred

# Names load on first use, so that a start with nothing to do does not import numpy.
if TYPE_CHECKING:
    from keadaemon._extraction.analysis import Analyser, Analysis, analyse_all, analyser_for
    from keadaemon._extraction.batch import keys_of
    from keadaemon._extraction.builtin import builtin_model
    from keadaemon._extraction.evaluation import Ceilings, Cutoff, Evaluation, evaluate
    from keadaemon._extraction.frequencies import Frequencies, FrequencyTable
    from keadaemon._extraction.model import Model, with_settings
    from keadaemon._extraction.model_file import dump_model, load_model
    from keadaemon._extraction.ranking import Ranked, rank
    from keadaemon._extraction.settings import AnalyserSettings
    from keadaemon._extraction.training import TrainingResult, learn, train_standalone
    from keadaemon._extraction.training_data import Example
    from keadaemon._extraction.versions import analyser_signature, builtin_version, index_signature
else:
    __getattr__ = deferred(
        globals(),
        {
            "analysis": "Analyser Analysis analyse_all analyser_for",
            "batch": "keys_of",
            "builtin": "builtin_model",
            "evaluation": "Ceilings Cutoff Evaluation evaluate",
            "training_data": "Example",
            "frequencies": "Frequencies FrequencyTable",
            "training": "TrainingResult learn train_standalone",
            "model": "Model with_settings",
            "model_file": "dump_model load_model",
            "ranking": "Ranked rank",
            "settings": "AnalyserSettings",
            "versions": "analyser_signature builtin_version index_signature",
        },
    )

__all__ = [
    "Analyser",
    "AnalyserSettings",
    "Analysis",
    "Ceilings",
    "Cutoff",
    "Evaluation",
    "Example",
    "Frequencies",
    "FrequencyTable",
    "Model",
    "Ranked",
    "TrainingResult",
    "analyse_all",
    "analyser_for",
    "analyser_signature",
    "builtin_model",
    "builtin_version",
    "dump_model",
    "evaluate",
    "index_signature",
    "keys_of",
    "learn",
    "load_model",
    "rank",
    "train_standalone",
    "with_settings",
]
