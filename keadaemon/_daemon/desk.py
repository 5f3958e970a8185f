"""Commands that were handed over, from their arrival to their answer."""

from dataclasses import dataclass

from keadaemon._errors import KeadaemonError
from keadaemon._indexing import requests
from keadaemon._indexing.handover import Caller, Listener
from keadaemon._indexing.keeper import Keeper
from keadaemon._indexing.requests import Receipt
from keadaemon._store import documents
from keadaemon._store.connection import explained


@dataclass
class _Case:
    caller: Caller
    receipt: Receipt
    # Files are ranked as they arrive, but `index` promises a ranking against all of them.
    rank_again: bool


class Desk:
    def __init__(self, keeper: Keeper, listener: Listener) -> None:
        self._keeper, self._listener = keeper, listener
        self._cases: list[_Case] = []

    def receive(self) -> None:
        while caller := self._listener.accept():
            try:
                with explained(self._keeper.writer.path):
                    receipt = requests.accept(self._keeper, caller.request)
            except KeadaemonError as error:
                caller.answer(str(error))
            else:
                self._cases.append(_Case(caller, receipt, caller.request.kind == "index"))

    def answer(self) -> None:
        for case in [c for c in self._cases if requests.fulfilled(self._keeper, c.receipt)]:
            if case.rank_again:
                with self._keeper.writer.transaction() as db:
                    documents.mark_stale_since(db, case.receipt.accepted_at)
                case.rank_again = False
                if not requests.fulfilled(self._keeper, case.receipt):
                    continue
            self._cases.remove(case)
            try:
                requests.conclude(self._keeper, case.receipt)
            except KeadaemonError as error:
                case.caller.answer(str(error))
            else:
                case.caller.answer()

    def turn_away(self, reason: str) -> None:
        while caller := self._listener.accept():
            caller.answer(reason)
        while self._cases:
            self._cases.pop().caller.answer(reason)

    def close(self) -> None:
        """Unanswered commands take the lock and finish the work themselves."""
        while self._cases:
            self._cases.pop().caller.close()
