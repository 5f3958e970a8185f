"""Which model ranks a text that is not in an index."""

from collections.abc import Callable
from dataclasses import dataclass

from keadaemon._config import Config
from keadaemon._settings import Settings
from keadaemon._store import state
from keadaemon._store.connection import ForbiddenError, NoIndexError
from keadaemon._store.reader import read_snapshot


@dataclass(frozen=True)
class ModelSource:
    """A model file, or else an index's model, or with neither the built-in one."""

    settings: Settings
    model_file: str | None = None
    database: str | None = None


def choose_source(
    config: Config, model_file: str | None, warn: Callable[[str], None]
) -> ModelSource:
    if model_file is not None:
        return ModelSource(config.settings(), model_file=model_file)
    try:
        with read_snapshot(config.database) as db:
            has_model, stored = state.read(db).model_id is not None, state.read_settings(db)
    except NoIndexError:
        return ModelSource(config.settings())
    except ForbiddenError:
        warn(f"Using the built-in model, since you cannot read the index {config.database}.")
        return ModelSource(config.settings())
    return ModelSource(config.settings(stored), database=config.database if has_model else None)
