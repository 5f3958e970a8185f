"""Commands that take records into a folder, and keyphrases out of an index."""

import os

import click

from keadaemon._catalogues.record import FORMATS
from keadaemon._cli import output
from keadaemon._cli.options import command, configuration
from keadaemon._errors import UnreadableError
from keadaemon._store.reader import read_snapshot


@command(name="import")
@click.argument(
    "catalogues",
    nargs=-1,
    required=True,
    metavar="CATALOGUE...",
    type=click.Path(dir_okay=False, readable=False),
)
@click.argument("folder", type=click.Path(file_okay=False))
def import_(catalogues: tuple[str, ...], folder: str) -> int:
    """Turn a catalogue's abstracts into documents in FOLDER.

    It is for records that have no files. A catalogue of files that you have needs no import: put
    it beside them.

    \b
    Example:
      keadaemon import proceedings.bib ~/abstracts
    """
    status = 0
    for path in catalogues:
        try:
            _import_one(path, folder)
        except UnreadableError as error:
            output.complain(f"{path}: {error}")
            status = 2
    return status


def _import_one(path: str, folder: str) -> None:
    from keadaemon._catalogues.importing import import_records
    from keadaemon._catalogues.reading import BrokenCatalogueError, read_catalogue
    from keadaemon._catalogues.record import MAX_CATALOGUE_BYTES
    from keadaemon._indexing.read_settings import read_options

    config, name = configuration(), os.path.basename(path)
    options = read_options(config, config.settings())
    with open(path, "rb") as file:
        data = file.read(MAX_CATALOGUE_BYTES + 1)
    try:
        catalogue, fault = read_catalogue(name, data, options), None
    except BrokenCatalogueError as error:
        if not error.sound.entries:
            raise
        catalogue, fault = error.sound, error
    outcomes = import_records(name, catalogue, folder, options)
    remarks = {
        "already there": outcomes["unchanged"],
        "kept as you edited them": outcomes["edited"],
        "left out for lack of an abstract": outcomes["without_abstract"],
    }
    rest = "".join(f"; {number:,} {remark}" for remark, number in remarks.items() if number)
    output.say(
        f"{path}: wrote {output.counted(outcomes['written'], 'document')} in {folder}{rest}."
    )
    if fault:
        raise fault


@command()
@click.option("--json", "as_json", is_flag=True, help="Print JSON Lines. This is the default.")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with a row for each keyphrase.")
@click.option(
    "--key-files", type=click.Path(file_okay=False), metavar="DIR", help="Write .key files in DIR."
)
@click.option("--format", "format_", type=click.Choice(list(FORMATS)), help="Print a catalogue.")
@click.option("--reviewed", is_flag=True, help="Only what people assigned or accepted.")
def export(
    as_json: bool, as_csv: bool, key_files: str | None, format_: str | None, reviewed: bool
) -> None:
    """Export every document's keyphrases.

    \b
    Examples:
      keadaemon export --csv > keyphrases.csv
      keadaemon export --format bibtex > library.bib
      keadaemon export --format dspace-csv --reviewed > subjects.csv
      keadaemon export --key-files ~/keys
    """
    from keadaemon._cli import export_formats

    if as_json + as_csv + (key_files is not None) + (format_ is not None) > 1:
        raise click.UsageError("Choose one of --json, --csv, --format and --key-files.")
    config = configuration()
    if key_files is not None:
        written = export_formats.write_key_files(config, key_files, reviewed)
        output.say(f"Wrote {output.counted(written, 'file')} in {key_files}.")
    elif format_:
        export_formats.print_catalogue(config.database, format_, reviewed)
    elif as_csv:
        with read_snapshot(config.database):  # no heading before an error
            pass
        export_formats.write_csv(export_formats.exported_documents(config.database, reviewed))
    else:
        for document in export_formats.exported_documents(config.database, reviewed):
            output.emit(document)
