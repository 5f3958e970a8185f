"""Commands that were handed over, from their arrival to their answer."""

from dataclasses import dataclass

from keadaemon._errors import KeadaemonError
from keadaemon._indexing import requests
from keadaemon._indexing.ipc import Caller, Listener
from keadaemon._indexing.requests import Receipt
from keadaemon._indexing.session import IndexSession
from keadaemon._store import documents
from keadaemon._store.connection import translate_errors


@dataclass
class _PendingCommand:
    caller: Caller
    receipt: Receipt
    # Files are ranked as they arrive, but `index` promises a ranking against all of them.
    rank_again: bool


class CommandServer:
    def __init__(self, session: IndexSession, listener: Listener) -> None:
        self._session, self._listener = session, listener
        self._pending: list[_PendingCommand] = []

    def receive(self) -> None:
        while caller := self._listener.accept():
            try:
                with translate_errors(self._session.writer.path):
                    receipt = requests.accept(self._session, caller.request)
            except KeadaemonError as error:
                caller.answer(error)
            else:
                self._pending.append(
                    _PendingCommand(caller, receipt, caller.request.kind == "index")
                )

    def answer(self) -> None:
        for command in [c for c in self._pending if requests.fulfilled(self._session, c.receipt)]:
            if command.rank_again:
                with self._session.writer.transaction() as db:
                    documents.mark_stale_since(db, command.receipt.accepted_at)
                command.rank_again = False
                if not requests.fulfilled(self._session, command.receipt):
                    continue
            self._pending.remove(command)
            try:
                requests.conclude(self._session, command.receipt)
            except KeadaemonError as error:
                command.caller.answer(error)
            else:
                command.caller.answer()

    def reject_all(self, reason: str) -> None:
        while caller := self._listener.accept():
            caller.answer(reason)
        while self._pending:
            self._pending.pop().caller.answer(reason)

    def close(self) -> None:
        """Unanswered commands take the lock and finish the work themselves."""
        while self._pending:
            self._pending.pop().caller.close()
