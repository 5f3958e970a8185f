"""Commands that train, try and choose models."""

import os
import sys
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import click

from keadaemon._cli import output
from keadaemon._cli.options import command, configuration, json_option
from keadaemon._config import Config
from keadaemon._errors import ModelError
from keadaemon._settings import LANGUAGES, METHODS
from keadaemon._standalone.files import Item, UnindexedFiles
from keadaemon._standalone.model_source import choose_source
from keadaemon._store import documents, state, subject_models
from keadaemon._store.files import ScannedFile
from keadaemon._store.reader import read_snapshot

if TYPE_CHECKING:
    from keadaemon._extraction import Evaluation
    from keadaemon._subjects import SubjectEvaluation

_FOLDER = click.Path(exists=True, file_okay=False)
_model_option = click.option(
    "--model",
    type=click.Path(exists=True, dir_okay=False, resolve_path=True),
    metavar="FILE",
    help="A model file. The default is the index's model, or else the built-in one.",
)
_vocabulary_option = click.option(
    "--vocabulary",
    type=click.Path(exists=True, dir_okay=False, path_type=str),
    callback=lambda _context, _option, path: path and os.path.abspath(path),
    metavar="FILE",
    help="A SKOS, TSV or CSV file. The default is the configured one, or else the index's.",
)
_paths_argument = click.argument(
    "path", nargs=-1, required=True, type=click.Path(readable=False, allow_dash=True)
)


class _Complaints(list[str]):
    def __call__(self, path: str, reason: str) -> None:
        self.append(path)
        output.complain(f"{path}: {reason}")


@command()
@_paths_argument
@click.option(
    "-n", "limit", type=click.IntRange(1, 10_000), metavar="N", help="Phrases for each document."
)
@_model_option
@json_option
def extract(path: Sequence[str], limit: int | None, model: str | None, as_json: bool) -> int:
    """Print the keyphrases of files, folders or -.

    A PATH of - is standard input. It stores nothing and ignores labels. A bad file is reported,
    the rest are done, and the exit status is then 2.

    \b
    Examples:
      keadaemon extract paper.pdf -n 5
      keadaemon extract ~/papers --model physics.model --json
    """
    config, complaints = configuration(), _Complaints()
    source = choose_source(config, model, output.note)
    unindexed = UnindexedFiles(config, source.settings, complaints)
    items = _items(unindexed, path)
    for item, keyphrases in unindexed.extract(items, source, limit or source.settings.keyphrases):
        if as_json:
            output.emit({"path": item.path, "keyphrases": keyphrases})
            continue
        output.say(item.path, output.BOLD)
        for keyphrase in keyphrases:
            output.keyphrase(keyphrase)
    return _exit_status(items, complaints)


@command()
@_paths_argument
@click.option(
    "-n", "limit", type=click.IntRange(1, 10_000), metavar="N", help="Subjects for each document."
)
@_vocabulary_option
@json_option
def suggest(path: Sequence[str], limit: int | None, vocabulary: str | None, as_json: bool) -> int:
    """Print the subjects of files, folders or -.

    A PATH of - is standard input. It stores nothing and ignores labels. It uses what the index has
    learnt, and works without an index too.

    \b
    Examples:
      keadaemon suggest paper.pdf -n 5
      keadaemon suggest ~/papers --vocabulary agrovoc.rdf --json
    """
    from keadaemon._standalone.subject_source import subject_source

    config, complaints = configuration(), _Complaints()
    with subject_source(config, vocabulary, output.note) as source:
        unindexed = UnindexedFiles(config, source.settings, complaints)
        items = _items(unindexed, path)
        for item, subjects in unindexed.suggest(items, source, limit):
            if as_json:
                output.emit({"path": item.path, "subjects": subjects})
                continue
            output.say(item.path, output.BOLD)
            for subject in subjects:
                output.subject(subject)
            if not subjects:
                output.say("  No subject fits it.", output.DIM)
    return _exit_status(items, complaints)


def _items(unindexed: UnindexedFiles, paths: Sequence[str]) -> list[Item]:
    items = []
    for each in paths:
        if each == "-":
            data = sys.stdin.buffer.read(unindexed.options.max_file_bytes + 1)
            items.append(Item(ScannedFile(b"-", b"-", "text", (len(data), 0, 0, 0)), data))
        else:
            items += unindexed.named(each)
    return items


def _exit_status(items: Sequence[Item], complaints: _Complaints) -> int:
    if not items and not complaints:
        output.note("No documents there.")
    return 2 if complaints else 0 if items else 1


@command()
@click.argument("folder", required=False, type=_FOLDER)
@click.option(
    "--output", "target", type=click.Path(dir_okay=False), metavar="FILE", help="The model file."
)
@click.option("--method", type=click.Choice(METHODS), help="kea is the paper's method, exactly.")
@click.option(
    "--language",
    type=click.Choice(LANGUAGES),
    metavar="NAME",
    help="For documents whose language is not detected.",
)
def train(folder: str | None, target: str | None, method: str | None, language: str | None) -> None:
    """Retrain the index now, or write a model file.

    A model file is trained on a labelled FOLDER. Without one, --method and --language change
    those of the index.

    \b
    Examples:
      keadaemon train
      keadaemon train ~/labelled --output physics.model --method kea
    """
    config = configuration()
    if folder and target:
        asked = replace(
            config, method=method or config.method, language=language or config.language
        )
        _train_to_file(asked, folder, target)
        return
    if folder or target:
        raise click.UsageError("FOLDER and --output go together.")

    from keadaemon._cli.indexing import perform
    from keadaemon._indexing.request import Request
    from keadaemon._search.status import model_history

    started = time.time()
    try:
        perform(config, Request("train", method=method, language=language))
    except ModelError:  # subjects may have been learnt even so
        _print_subject_training(config, started)
        raise
    with read_snapshot(config.database) as db:
        (latest,) = model_history(db, 1)
        if not documents.any_are(db, documents.LABELLED):
            output.say("No document has labels, so the built-in model is in use.")
            return
    labelled = output.counted(latest["trained_on"], "document")
    output.say(f"Model {latest['id']}, trained on {labelled}. {latest['reason']}")
    _print_subject_training(config, started)


def _print_subject_training(config: Config, since: float) -> None:
    with read_snapshot(config.database) as db:
        if state.read(db).vocabulary is None:
            return
        trained = [model for model in subject_models.history(db, 1) if model.created_at >= since]
    for model in trained:
        labelled = output.counted(model.trained_on, "document")
        name = f"Subject model {model.id}, trained on {labelled}"
        output.say(f"{name if model.trained_on else 'No subject model'}. {model.reason}")
    if not trained:
        output.say("No subject model was trained.")


def _train_to_file(config: Config, folder: str, target: str) -> None:
    from keadaemon._atomic import write_atomically
    from keadaemon._extraction import AnalyserSettings, dump_model, train_standalone
    from keadaemon._standalone.labelled_folder import phrase_examples

    if not os.path.isdir(os.path.dirname(os.path.abspath(target))):
        raise click.UsageError(f"The folder for {target} does not exist.")
    examples = phrase_examples(UnindexedFiles(config, config.settings(), _Complaints()), folder)
    settings = AnalyserSettings.of(config.settings())
    # The file carries one language's document frequencies, so it should be the folder's main one.
    detected = Counter(example.language for example in examples if example.language)
    if detected and config.language is None:
        settings = settings.in_language(detected.most_common(1)[0][0])
    model = train_standalone(settings, examples)
    write_atomically(target, dump_model(model))
    output.say(f"Wrote {target}, from {output.counted(len(examples), 'labelled document')}.")
    if not model.trained_on:
        output.say("Learning from them did worse than the built-in model, so it keeps that one.")


@command()
@click.argument("folder", type=_FOLDER)
@_model_option
@click.option("--subjects", is_flag=True, help="Score the subjects, and not the keyphrases.")
@_vocabulary_option
@json_option
def evaluate(
    folder: str, model: str | None, subjects: bool, vocabulary: str | None, as_json: bool
) -> None:
    """Score a model on a labelled FOLDER.

    Use documents that the model was not trained on.

    \b
    Examples:
      keadaemon evaluate ~/held-out --model physics.model
      keadaemon evaluate ~/held-out --subjects
    """
    from keadaemon._standalone.extractor import Extractor
    from keadaemon._standalone.labelled_folder import phrase_examples

    config = configuration()
    if subjects and model:
        raise click.UsageError("A --model file chooses keyphrases, and not --subjects.")
    if vocabulary and not subjects:
        raise click.UsageError("--vocabulary goes with --subjects.")
    if subjects:
        scores = _evaluate_subjects(config, folder, vocabulary)
        if as_json:
            output.emit(asdict(scores))
        else:
            _print_subject_evaluation(scores)
        return
    source = choose_source(config, model, output.note)
    extractor = Extractor(source)
    settings = replace(source.settings, detect_language=extractor.settings().detect_language)
    result = extractor.evaluate(
        phrase_examples(UnindexedFiles(config, settings, _Complaints()), folder)
    )
    if as_json:
        output.emit(asdict(result))
    else:
        _print_evaluation(result)


def _evaluate_subjects(config: Config, folder: str, vocabulary: str | None) -> "SubjectEvaluation":
    from keadaemon._standalone.labelled_folder import subject_examples
    from keadaemon._standalone.subject_source import subject_source
    from keadaemon._standalone.suggester import Suggester

    with subject_source(config, vocabulary, output.note) as source:
        suggester, files = Suggester(source), UnindexedFiles(config, source.settings, _Complaints())
        return suggester.evaluate(subject_examples(files, folder, suggester.vocabulary()))


def _print_subject_evaluation(result: "SubjectEvaluation") -> None:
    rows = [["Suggested", "Precision", "Recall", "F1", "nDCG"]]
    for each in result.cutoffs:
        measures = (each.precision, each.recall, each.f1, each.ndcg)
        rows.append([str(each.suggested), *(f"{measure:.3f}" for measure in measures)])
    output.table(rows)
    documents = output.counted(result.documents, "document")
    output.say(f"Means over {documents}, with {result.assigned:.2f} subjects assigned.")
    if result.unknown:
        lacking = output.counted(result.unknown, "assigned subject")
        output.say(f"The vocabulary lacks {lacking}, and each counts as missed.")
    if result.learned_from:
        output.say(
            f"The model learned from {result.learned_from:,} of these documents, so new ones "
            "will score lower. Evaluate a folder that is not in the index."
        )


def _print_evaluation(result: "Evaluation") -> None:
    rows = [["Extracted", "Matches", "95% interval", "Precision", "Recall", "F"]]
    for each in result.cutoffs:
        low, high = each.interval
        shares = (f"{share:.1%}" for share in (each.precision, each.recall, each.f))
        rows.append([str(each.extracted), f"{each.matches:.2f}", f"{low:.2f}–{high:.2f}", *shares])
    output.table(rows)
    ceilings = result.ceilings
    output.say(
        f"Means over {output.counted(result.documents, 'document')}: {ceilings.assigned:.2f} "
        f"keyphrases assigned, {ceilings.in_text:.2f} in the text, "
        f"{ceilings.among_candidates:.2f} among the candidates."
    )


@command()
@click.argument("action", required=False, type=click.Choice(["use"]), metavar="[use ID]")
@click.argument("model_id", required=False, type=click.IntRange(1, 2**62), metavar="")
@click.option("--subjects", is_flag=True, help="List the models that choose subjects.")
@json_option
def models(action: str | None, model_id: int | None, subjects: bool, as_json: bool) -> None:
    """List the index's models, or go back to one.

    A score is the mean number of right phrases on labelled documents that the model had not seen.
    For a subject model it is the mean of F1 at 5 and at 10. A model chosen with `use` holds
    until `keadaemon train`.

    \b
    Examples:
      keadaemon models
      keadaemon models use 2
      keadaemon models --subjects
    """
    from keadaemon._search.status import model_history, subject_model_history

    config = configuration()
    if action and subjects:
        raise click.UsageError("Only the subject model in use is kept, so `use` cannot choose one.")
    if action:
        from keadaemon._cli.indexing import perform
        from keadaemon._indexing.request import Request

        if model_id is None:
            raise click.UsageError("Give the ID of the model to use.")
        perform(config, Request("use", model_id=model_id))
    with read_snapshot(config.database) as db:
        history = subject_model_history(db) if subjects else model_history(db)
    if as_json:
        for record in history:
            output.emit(record)
        return
    if not history and subjects:
        output.note("No subject model has been trained.")
        return
    method = [] if subjects else ["Method"]
    rows = [["", "Id", "Created", *method, "Trained on", "Score", "Verdict"]]
    for m in history:
        score = "" if m["score"] is None else f"{m['score']:.2f}"
        method = [] if subjects else [m["method"]]
        facts = (m["id"], m["created"][:16].replace("T", " "), *method, m["trained_on"])
        rows.append(["*" * m["active"], *map(str, facts), score, m["reason"]])
    output.table(rows)
