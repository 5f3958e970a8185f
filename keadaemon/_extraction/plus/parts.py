"""The keys that are looked up for each candidate: its own, its words' and its neighbours'."""

import numpy as np

from keadaemon._extraction.arrays import Integers, with_places
from keadaemon._extraction.batch import documents_of, tagged, untagged
from keadaemon._extraction.candidates import SPARE_BITS
from keadaemon._extraction.plus.groups import Groups
from keadaemon._extraction.plus.mentions import Mentions
from keadaemon._extraction.tokens import ALONE


class Parts:
    """By each candidate's first mention. A word that is not there has key 0."""

    def __init__(self, m: Mentions) -> None:
        ends = m.firsts + m.lengths
        others = np.stack([(ends - 2) * (m.lengths > 2), m.firsts - 1, ends])
        others *= m.tokens.flags[others] & ALONE != 0
        words = m.tokens.stems[np.vstack([m.firsts, ends - 1, others])] >> SPARE_BITS
        # Each document's keys, tagged, and for each of PARTS a row of places among them.
        self.wanted, own = with_places(tagged(np.vstack([m.keys, words]), m.documents).ravel())
        self.own = own.reshape(len(words) + 1, len(m.keys))
        self.groups = Groups(documents_of(self.wanted))
        # The whole batch's keys, the place among them of each wanted one, and the same rows again.
        self.keys = self.wanted
        self.shared: Integers = np.arange(len(self.wanted))
        if len(m.batch) > 1:
            self.keys, self.shared = with_places(untagged(self.wanted))
        self.rows = self.shared[self.own]
