"""Recovers from a stored text that has been damaged, by reading its file again."""

import logging

from keadaemon._indexing import preparing
from keadaemon._indexing.keeper import Keeper
from keadaemon._language.terms import normaliser
from keadaemon._store import documents, files, keyphrases, texts

log = logging.getLogger(__name__)


def mend(keeper: Keeper) -> None:
    """What such a text added to the counts cannot be subtracted, so all of them are rebuilt."""
    with keeper.writer.transaction() as db:
        for entry in documents.every(db):
            keeper.pulse()
            if texts.is_intact(texts.packed_text(db, entry.id), entry.digest):
                continue
            log.warning("the stored text of document %d is damaged; reading it again", entry.id)
            keyphrases.replace(db, {entry.id: []}, normaliser(keeper.settings.language))
            documents.remove(db, entry.id)
            if file := files.of_document(db, entry.id):
                files.enqueue(db, [file], files.new_ticket(db), reparse=True)
        preparing.rebuild(db)
