"""What the labelled documents say for a concept: how often it is chosen, and for which texts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from keadaemon._extraction.arrays import Floats, Integers, among, distinct
from keadaemon._subjects.evidence import Columns
from keadaemon._subjects.lists import ArrayLists
from keadaemon._subjects.profiles import Profile, ProfileIndex
from keadaemon._subjects.rows import greatest, rows_in, sums, top
from keadaemon._subjects.tables import Tables

NEIGHBOURS = 30


@dataclass(frozen=True, eq=False)
class LabelledDocument:
    identity: int  # from its text's digest
    profile: Profile
    subjects: Integers  # in order
    # The concepts that its text proposed and that someone judged, and how strongly it did.
    proposed: Integers
    strengths: Floats


@dataclass(frozen=True, eq=False)
class Tally:
    """Totals for some concepts, in order. A last column of zeros is for all the others."""

    concepts: Integers
    # Rows: times chosen, proposed, and both; the choices that were to be expected from the
    # strengths; and the strengths where it was chosen, and everywhere.
    totals: Floats

    @classmethod
    def of(cls, documents: Sequence[LabelledDocument]) -> "Tally":
        chosen = np.concatenate([d.subjects for d in documents])
        proposed = np.concatenate([d.proposed for d in documents])
        strengths = np.concatenate([d.strengths for d in documents], dtype=float)
        hits = np.concatenate([among(d.subjects, d.proposed) for d in documents])
        concepts = distinct(np.append(chosen, proposed))
        rows, size = concepts.searchsorted(proposed), len(concepts) + 1
        weights = (None, hits, strengths, np.sqrt(strengths) * hits, np.sqrt(strengths))
        totals = [np.bincount(concepts.searchsorted(chosen), minlength=size)]
        return cls(
            concepts, np.array(totals + [np.bincount(rows, w, size) for w in weights], float)
        )

    def at(self, concepts: Integers) -> Floats:
        return self.totals[:, rows_in(self.concepts, concepts)]

    def by_parent(self, broader: ArrayLists) -> "Tally":
        parents, children = broader.gather(self.concepts)
        ordered = distinct(parents)
        return Tally(
            ordered,
            _sums(self.totals[:, children], ordered.searchsorted(parents), len(ordered) + 1),
        )


def _sums(table: Floats, groups: Integers, size: int) -> Floats:
    return np.array([sums(groups, row, size) for row in table])


class LabelledDocuments:
    """Wherever `own` is given, it is the place of a document whose labels must not be used."""

    def __init__(self, documents: Sequence[LabelledDocument], tables: Tables) -> None:
        self.documents, self._broader = documents, tables.links["broader"]
        self.places = {document.identity: n for n, document in enumerate(documents)}
        self._profiles = ProfileIndex([d.profile for d in documents])
        subjects = ArrayLists.of([d.subjects for d in documents])
        self._subject_norms = np.sqrt(np.diff(subjects.starts) + 2)
        # The subjects in use, and for each label its document and its place among those.
        self.used, self._label_rows = np.unique(subjects.items, return_inverse=True)
        self._label_owners = subjects.owners()
        self._tally = Tally.of(documents)
        self._families = self._tally.by_parent(self._broader)

    def similarities(self, profile: Profile, own: int | None) -> Floats:
        found = self._profiles.similarities(profile)
        if own is not None:
            found[own] = 0
        return found

    def _vote(self, weights: Floats) -> Floats:
        """The weight of the documents that have each subject in use, and a last zero."""
        return sums(self._label_rows, weights[self._label_owners], len(self.used) + 1)

    def _share(self, weights: Floats) -> Floats:
        return np.sqrt(self._vote(weights / max(weights.sum(), 1e-9)))

    def votes(
        self, profile: Profile, concepts: Integers, scores: Floats, own: int | None
    ) -> Columns:
        """Features of the subjects in use, given how a text scores the concepts that it names."""
        similar = self.similarities(profile, own)
        is_other = (np.arange(len(similar)) != own).astype(float)
        nearest, columns = top(similar, NEIGHBOURS), {}
        for count in (5, NEIGHBOURS):
            weights = np.zeros(len(similar))
            weights[nearest[:count]] = similar[nearest[:count]] ** 2
            columns[f"votes_{count}"] = self._share(weights)
        others, uses = max(is_other.sum(), 1), self._vote(is_other)
        excess = (similar - similar.sum() / others) * is_other
        spread = np.sqrt(np.square(excess).sum() / others) + 1e-6
        columns["centroid"] = self._vote(excess) / (uses + 1) / spread
        columns["vote_mass"] = np.sqrt(self._vote(similar * similar * similar))
        columns["nearest"] = greatest(self._label_rows, similar[self._label_owners], len(uses))
        # The documents whose subjects are those that this text seems to have vote too.
        guess = columns[f"votes_{NEIGHBOURS}"] ** 2
        guess[rows_in(self.used, concepts)] += scores  # nothing reads the last item
        guess *= np.log((others + 1) / (uses + 0.5))
        overlap = sums(self._label_owners, guess[self._label_rows], len(similar)) * is_other
        overlap /= self._subject_norms
        columns["subject_votes"] = self._share(overlap * overlap * overlap)
        columns["top_similarity"] = np.full(len(uses), similar.max())
        return columns

    def totals(self, concepts: Integers, own: int | None) -> tuple[Floats, Floats]:
        """The rows of `Tally` for each concept, and for the others that share a parent with it."""
        parents, children = self._broader.gather(concepts)
        totals, families = self._tally.at(concepts), self._families.at(parents)
        if own is not None:
            hidden = Tally.of([self.documents[own]])
            totals -= hidden.at(concepts)
            families -= hidden.by_parent(self._broader).at(parents)
        siblings = _sums(families - totals[:, children], children, len(concepts))
        return np.maximum(totals, 0), np.maximum(siblings, 0)

    def features(self, concepts: Integers, votes: Columns, own: int | None) -> Columns:
        rows = rows_in(self.used, concepts)
        totals, siblings = self.totals(concepts, own)
        chosen, proposed, hits, expected, chosen_strength, strength = totals
        return {name: values[rows] for name, values in votes.items()} | {
            "chosen": np.log1p(chosen),
            "ever_chosen": np.minimum(chosen, 1),
            "chosen_share": np.sqrt(chosen / max(len(self.documents) - (own is not None), 1)),
            "proposed": np.log1p(proposed),
            "hit_rate": np.log((hits + 0.1) / (proposed + 2)),
            "surprise": np.log((hits + 0.5) / (expected + 0.5)),
            "strong_rate": np.log((chosen_strength + 0.1) / (strength + 0.5)),
            "chosen_unnamed": np.log1p(np.maximum(chosen - hits, 0)),
            "siblings_chosen": np.log1p(siblings[0]),
            "siblings_surprise": np.log((siblings[2] + 1) / (siblings[3] + 1)),
        }
