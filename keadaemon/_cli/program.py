"""The command group."""

import os
from collections.abc import Sequence
from keyword import iskeyword

import click

from keadaemon import __version__
from keadaemon._cli.options import location_options
from keadaemon._errors import KeadaemonError

_MODULES = {
    "search_commands": "query phrases phrase show similar",
    "subject_commands": "subjects subject",
    "index_commands": "run index forget label reextract",
    "review_commands": "review",
    "model_commands": "extract suggest train evaluate models",
    "catalogue_commands": "import export",
    "admin_commands": "status errors check backup completion",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_HOMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _HOMES:
            return None
        module = __import__(f"keadaemon._cli.{_HOMES[cmd_name]}", fromlist=[cmd_name])
        command: click.Command = getattr(module, cmd_name + "_" * iskeyword(cmd_name))
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["--help", "-h"]})
@location_options
@click.version_option(__version__, prog_name="keadaemon")
def program() -> None:
    """Give a folder of papers keyphrases, and search by them.

    \b
    Examples:
      keadaemon run ~/papers
      keadaemon query "cut elimination"
    """


def invoke(arguments: Sequence[str]) -> int:
    if instruction := os.environ.get("_KEADAEMON_COMPLETE"):
        from click.shell_completion import shell_complete

        return shell_complete(program, {}, "keadaemon", "_KEADAEMON_COMPLETE", instruction)
    try:
        with program.make_context("keadaemon", list(arguments) or ["--help"]) as context:
            return program.invoke(context) or 0
    except click.exceptions.Exit as exit_:
        return exit_.exit_code
    except click.Abort:
        raise KeyboardInterrupt from None
    except click.UsageError as error:
        where = error.ctx.command_path if error.ctx else "keadaemon"
        message = f"{error.format_message().rstrip('.')}; see `{where} --help`"
        raise KeadaemonError(message) from error
