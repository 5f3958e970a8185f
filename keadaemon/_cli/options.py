"""Options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from keadaemon._config import Config, load_config

_F = TypeVar("_F", bound=Callable[..., Any])

MOST_RESULTS = 2**31


def _remember(context: click.Context, option: click.Parameter, value: str | None) -> None:
    if value is not None:
        context.meta[f"keadaemon.{option.name}"] = value


def location_options(function: _F) -> _F:
    """--db and --config, which work before or after the command's name."""
    for flag, what in (("--config", "The configuration file."), ("--db", "The index.")):
        function = click.option(
            flag, type=click.Path(readable=False), metavar="FILE", help=what,
            expose_value=False, callback=_remember,
        )(function)  # fmt: skip
    return function


def configuration() -> Config:
    meta = click.get_current_context().meta
    return load_config(meta.get("keadaemon.config"), meta.get("keadaemon.db"))


def command(**settings: Any) -> Callable[[Callable[..., Any]], click.Command]:
    def decorate(function: Callable[..., Any]) -> click.Command:
        made: click.Command = click.command(**settings)(function)
        return location_options(made)

    return decorate


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON Lines.")


def limit_option(default: int) -> Callable[[_F], _F]:
    return click.option(
        "--limit",
        type=click.IntRange(min=1),
        callback=lambda _context, _option, value: min(value, MOST_RESULTS),
        default=default,
        metavar="N",
        help=f"Print at most N results. The default is {default}.",
    )


class TextCommand(click.Command):
    """A command whose arguments may begin with one dash, as in -exclusion."""

    ignore_unknown_options = True

    def get_help_option_names(self, ctx: click.Context) -> list[str]:
        return ["--help"]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        known = {name for param in self.get_params(ctx) for name in param.opts}
        for argument in args[: args.index("--")] if "--" in args else args:
            name = argument.partition("=")[0]
            is_option = name.startswith("--") and name[2:].replace("-", "").isalpha()
            if is_option and name not in known and not ctx.resilient_parsing:
                raise click.NoSuchOption(name, ctx=ctx)
        return super().parse_args(ctx, args)


def complete_phrase(context: click.Context, _: click.Parameter, typed: str) -> list[str]:
    from keadaemon._errors import KeadaemonError
    from keadaemon._search.browsing import phrases
    from keadaemon._store.reader import read_snapshot
    from keadaemon._terminal import printable

    try:
        config = load_config(context.meta.get("keadaemon.config"), context.meta.get("keadaemon.db"))
        with read_snapshot(config.database) as db:
            found = phrases(db, typed, 200, complete=True).results
    except KeadaemonError:
        return []
    # A shell inserts what it is offered unquoted, so only plain words are offered.
    words = {word.lower() for each in found for word in printable(each.phrase).split()}
    return sorted(w for w in words if w.startswith(typed.lower()) and w.replace("-", "").isalnum())
