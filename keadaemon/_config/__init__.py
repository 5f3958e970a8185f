"""The configuration, and where it is found."""

import os

from keadaemon._config.keys import Config, Limits, Watch, Web
from keadaemon._frozen import replace

__all__ = ["Config", "Limits", "Watch", "Web", "load_config"]

SYSTEM_CONFIG = "/etc/keadaemon/config.toml"


def load_config(path: str | None = None, database: str | None = None) -> Config:
    """The configuration at `path` or in a usual place, with the database's path made absolute."""
    path = path or os.environ.get("KEADAEMON_CONFIG") or _usual_file()
    config = Config()
    if path:
        # Only those who have a configuration file pay for the parser.
        from keadaemon._config.parsing import read_config

        config = read_config(os.path.abspath(os.path.expanduser(path)))
    database = database or os.environ.get("KEADAEMON_DB") or config.database
    database = database or _xdg("XDG_DATA_HOME", "~/.local/share", "index.db")
    return replace(config, database=os.path.abspath(os.path.expanduser(database)))


def _xdg(variable: str, fallback: str, name: str) -> str:
    return os.path.join(os.environ.get(variable) or os.path.expanduser(fallback), "keadaemon", name)


def _usual_file() -> str | None:
    places = (_xdg("XDG_CONFIG_HOME", "~/.config", "config.toml"), SYSTEM_CONFIG)
    return next(filter(os.path.exists, places), None)
