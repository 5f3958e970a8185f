"""Commands that train, try and choose models."""

import os
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import click

from keadaemon._cli import output
from keadaemon._cli.options import command, configuration, json_option
from keadaemon._config import Config
from keadaemon._settings import LANGUAGES, METHODS
from keadaemon._standalone.files import Item, UnindexedFiles
from keadaemon._standalone.model_source import choose_source
from keadaemon._store import documents
from keadaemon._store.files import ScannedFile
from keadaemon._store.reader import read_snapshot

if TYPE_CHECKING:
    from keadaemon._extraction import Evaluation

_FOLDER = click.Path(exists=True, file_okay=False)
_model_option = click.option(
    "--model",
    type=click.Path(exists=True, dir_okay=False, resolve_path=True),
    metavar="FILE",
    help="A model file. The default is the index's model, or else the built-in one.",
)


class _Complaints(list[str]):
    def __call__(self, path: str, reason: str) -> None:
        self.append(path)
        output.complain(f"{path}: {reason}")


@command()
@click.argument("path", nargs=-1, required=True, type=click.Path(readable=False, allow_dash=True))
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
    items = []
    for each in path:
        if each == "-":
            data = sys.stdin.buffer.read(unindexed.options.max_file_bytes + 1)
            items.append(Item(ScannedFile(b"-", b"-", "text", (len(data), 0, 0, 0)), data))
        else:
            items += unindexed.named(each)
    for item, keyphrases in unindexed.extract(items, source, limit or source.settings.keyphrases):
        if as_json:
            output.emit({"path": item.path, "keyphrases": keyphrases})
            continue
        output.say(item.path, output.BOLD)
        for keyphrase in keyphrases:
            output.keyphrase(keyphrase)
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

    from keadaemon._cli.index_commands import perform
    from keadaemon._indexing.request import Request
    from keadaemon._search.status import model_history

    perform(config, Request("train", method=method, language=language))
    with read_snapshot(config.database) as db:
        (latest,) = model_history(db, 1)
        if not documents.any_are(db, documents.LABELLED):
            output.say("No document has labels, so the built-in model is in use.")
            return
    labelled = output.counted(latest["trained_on"], "document")
    output.say(f"Model {latest['id']}, trained on {labelled}. {latest['reason']}")


def _train_to_file(config: Config, folder: str, target: str) -> None:
    from keadaemon._atomic import write_atomically
    from keadaemon._extraction import AnalyserSettings, dump_model, train_standalone

    if not os.path.isdir(os.path.dirname(os.path.abspath(target))):
        raise click.UsageError(f"The folder for {target} does not exist.")
    examples = UnindexedFiles(config, config.settings(), _Complaints()).examples(folder)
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
@json_option
def evaluate(folder: str, model: str | None, as_json: bool) -> None:
    """Score a model on a labelled FOLDER.

    Use documents that the model was not trained on.

    \b
    Example:
      keadaemon evaluate ~/held-out --model physics.model
    """
    from keadaemon._standalone.extractor import Extractor

    config = configuration()
    source = choose_source(config, model, output.note)
    extractor = Extractor(source)
    settings = replace(source.settings, detect_language=extractor.settings().detect_language)
    result = extractor.evaluate(UnindexedFiles(config, settings, _Complaints()).examples(folder))
    if as_json:
        output.emit(asdict(result))
    else:
        _print_evaluation(result)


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
@json_option
def models(action: str | None, model_id: int | None, as_json: bool) -> None:
    """List the index's models, or go back to one.

    A score is the mean number of right phrases on labelled documents that the model had not seen.
    A model chosen with `use` holds until `keadaemon train`.

    \b
    Examples:
      keadaemon models
      keadaemon models use 2
    """
    from keadaemon._search.status import model_history

    config = configuration()
    if action:
        from keadaemon._cli.index_commands import perform
        from keadaemon._indexing.request import Request

        if model_id is None:
            raise click.UsageError("Give the ID of the model to use.")
        perform(config, Request("use", model_id=model_id))
    with read_snapshot(config.database) as db:
        history = model_history(db)
    if as_json:
        for record in history:
            output.emit(record)
        return
    rows = [["", "Id", "Created", "Method", "Trained on", "Score", "Verdict"]]
    for m in history:
        score = "" if m["score"] is None else f"{m['score']:.2f}"
        facts = (m["id"], m["created"][:16].replace("T", " "), m["method"], m["trained_on"])
        rows.append(["*" * m["active"], *map(str, facts), score, m["reason"]])
    output.table(rows)
