"""Commands that take records into a folder, and keyphrases out of an index."""

import click

from keadaemon._cli import output
from keadaemon._cli.options import command, configuration
from keadaemon._store.reader import read_snapshot


@command()
@click.option("--json", "as_json", is_flag=True, help="Print JSON Lines. This is the default.")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with a row for each keyphrase.")
@click.option(
    "--key-files", type=click.Path(file_okay=False), metavar="DIR", help="Write .key files in DIR."
)
def export(as_json: bool, as_csv: bool, key_files: str | None) -> None:
    """Export every document's keyphrases.

    \b
    Examples:
      keadaemon export --csv > keyphrases.csv
      keadaemon export --key-files ~/keys
    """
    from keadaemon._cli import export_formats
    from keadaemon._search.lookup import every_document

    if as_json + as_csv + (key_files is not None) > 1:
        raise click.UsageError("Choose one of --json, --csv and --key-files.")
    config = configuration()
    if key_files is not None:
        written = export_formats.write_key_files(config, key_files)
        output.say(f"Wrote {output.counted(written, 'file')} in {key_files}.")
    elif as_csv:
        with read_snapshot(config.database):  # no heading before an error
            pass
        export_formats.write_csv(every_document(config.database))
    else:
        for document in every_document(config.database):
            output.emit(document)
