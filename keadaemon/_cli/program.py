"""The command group, and the one place where failures become messages and exit statuses."""

import errno
import io
import os
import signal
import sys
from collections.abc import Sequence
from keyword import iskeyword

import click

from keadaemon import __version__
from keadaemon._cli import output
from keadaemon._cli.options import location_options
from keadaemon._errors import KeadaemonError, NotFoundError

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

_REMEDIES: dict[int | None, str] = {
    errno.ENOSPC: "the output is incomplete, so make room on that disk and try again",
    errno.EDQUOT: "the output is incomplete, so make room within the quota and try again",
    errno.EACCES: "check its owner and permissions",
    errno.EROFS: "choose a place that can be written",
}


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


def run(arguments: Sequence[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _invoke(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        _discard_output()
        return 0
    except (KeyboardInterrupt, click.Abort):
        return 128 + signal.SIGINT
    except click.UsageError as error:
        where = error.ctx.command_path if error.ctx else "keadaemon"
        output.complain(f"{error.format_message().rstrip('.')}; see `{where} --help`")
        return 2
    except KeadaemonError as error:
        output.complain(str(error))
        return 1 if isinstance(error, NotFoundError) else 2
    except OSError as error:
        name = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        remedy = f"; {_REMEDIES[error.errno]}" if error.errno in _REMEDIES else ""
        output.complain(f"{name}{error.strerror or error}{remedy}")
        _discard_output()
        return 2
    return status


def _invoke(arguments: Sequence[str]) -> int:
    if instruction := os.environ.get("_KEADAEMON_COMPLETE"):
        from click.shell_completion import shell_complete

        return shell_complete(program, {}, "keadaemon", "_KEADAEMON_COMPLETE", instruction)
    try:
        with program.make_context("keadaemon", list(arguments) or ["--help"]) as context:
            return program.invoke(context) or 0
    except click.exceptions.Exit as exit_:
        return exit_.exit_code


def _discard_output() -> None:
    """Or Python would complain at exit about what it still cannot write."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
