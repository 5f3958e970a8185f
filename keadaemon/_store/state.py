"""The index's one row of counters and settings."""

import json
from typing import NamedTuple

from keadaemon._language.terms import Normaliser, normaliser
from keadaemon._settings import Settings
from keadaemon._store.connection import Connection


class State(NamedTuple):
    analyser: str
    policy: str
    phrases: int
    merge_through: int
    merge_cursor: int
    last_ticket: int
    model_id: int
    model_held: int
    label_revision: int
    trained_revision: int
    training_asked: int
    training_error: str | None
    decisions_file: str
    keyed_through: int
    vocabulary: str | None
    vocabulary_stamp: str | None
    vocabulary_due: int
    vocabulary_error: str | None
    subject_model_id: int | None

    @property
    def training_due(self) -> bool:
        # Holding the phrases' model does not hold the subjects'.
        may_train = not self.model_held or self.vocabulary is not None
        return self.label_revision != self.trained_revision and may_train


def read(db: Connection) -> State:
    return State(*db.execute(f"SELECT {', '.join(State._fields)} FROM state").fetchone())


def write(db: Connection, **values: int | str | None) -> None:
    db.execute(f"UPDATE state SET {', '.join(f'{name} = :{name}' for name in values)}", values)


def increase(db: Connection, counter: str, by: int = 1) -> int:
    # Two statements, as RETURNING needs SQLite 3.35. There is one writer, so nothing comes between.
    db.execute(f"UPDATE state SET {counter} = {counter} + ?", (by,))
    return int(db.execute(f"SELECT {counter} FROM state").fetchall()[0][0])


def read_settings(db: Connection) -> Settings:
    stored = json.loads(db.execute("SELECT settings FROM state").fetchone()[0])
    values = {name: stored.get(name, default) for name, default in vars(Settings()).items()}
    for name in ("stopwords", "blocked_phrases"):
        values[name] = tuple(values[name])
    return Settings(**values)


def write_settings(db: Connection, settings: Settings) -> None:
    write(db, settings=json.dumps(vars(settings)))


def normaliser_of(db: Connection) -> Normaliser:
    return normaliser(read_settings(db).language)
