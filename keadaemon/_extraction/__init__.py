"""Text in, ranked phrases out. Pure: no SQL, no clock, and no files but its own packaged data."""

from keadaemon._extraction.analysis import Analyser, Analysis, analyser_for
from keadaemon._extraction.builtin import builtin_model, builtin_version
from keadaemon._extraction.evaluation import Ceilings, Cutoff, Evaluation, evaluate
from keadaemon._extraction.examples import Example
from keadaemon._extraction.frequencies import Frequencies, FrequencyTable
from keadaemon._extraction.learning import Verdict, learn, learnt_from, train_standalone
from keadaemon._extraction.model import Model, with_settings
from keadaemon._extraction.model_file import dump_model, load_model
from keadaemon._extraction.ranking import Ranked, rank
from keadaemon._extraction.settings import METHODS, AnalyserSettings

__all__ = [
    "METHODS",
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
    "Verdict",
    "analyser_for",
    "builtin_model",
    "builtin_version",
    "dump_model",
    "evaluate",
    "learn",
    "learnt_from",
    "load_model",
    "rank",
    "train_standalone",
    "with_settings",
]
