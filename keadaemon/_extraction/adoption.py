"""Judging a newly trained model against the one in use, on documents that neither learnt from.

Nothing here knows what a model predicts. Documents are known by their place in the training order.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import TypeVar

import numpy as np

from keadaemon._extraction.arrays import Floats, Keys, Mask, among, find

FOLDS = 5
# With more documents than this, one fold is a large enough test.
CROSS_VALIDATE_UP_TO = 400
MATCHED = "matched {:.2f} labels a document"
RANKED = "ranked {:.2f} labels a document well"

M = TypeVar("M")


@dataclass(frozen=True, eq=False)
class Provenance:
    """The labelled documents behind a model, so that it is never judged on one that it has seen."""

    # Of each document's text and labels together; sorted.
    fingerprints: Keys = field(default_factory=lambda: np.zeros(0, np.uint64))
    # What a fold model, trained without that document, scored on it; NaN if none was.
    scores: Floats = field(default_factory=lambda: np.zeros(0, np.float64))

    @classmethod
    def of(cls, fingerprints: Keys, scores: Floats) -> "Provenance":
        order = fingerprints.argsort()
        return cls(fingerprints[order], scores[order])

    def covers(self, earlier: "Provenance") -> bool:
        """False if the earlier model learnt from a label that has since gone or changed."""
        return bool(among(self.fingerprints, earlier.fingerprints).all())


@dataclass(frozen=True)
class Verdict:
    adopted: bool
    score: float | None
    baseline_score: float | None
    reason: str


def fingerprints_of(documents: Iterable[tuple[bytes, Sequence[str]]]) -> Keys:
    """One for each pair of a text's digest and everything that was said about that text."""
    contents = (digest + "\n".join(said).encode(errors="replace") for digest, said in documents)
    digests = b"".join(blake2b(content, digest_size=8).digest() for content in contents)
    return np.frombuffer(digests, "<u8")


def folds_of(digests: Iterable[bytes]) -> list[int]:
    # Documents are ordered by the digest's first bytes, so the fold must come from others.
    return [int.from_bytes(digest[-4:]) % FOLDS for digest in digests]


def accepted_above_rejected(is_accepted: Mask) -> float:
    """The score on a partly labelled document, from its judged items in the model's order.

    It is how many accepted items stand above a rejected one, as a mean over those. A document that
    lacks either kind cannot tell two models apart.
    """
    if is_accepted.all() or not is_accepted.any():
        return np.nan
    return float(is_accepted.cumsum()[~is_accepted].mean())


def held_out_scores(
    folds: Sequence[int],
    prepared: int,
    fit: Callable[[list[int]], M],
    score: Callable[[M, int], float],
) -> Floats:
    """What a model trained without each document's fold scores on it; NaN if none was.

    Only the first `prepared` documents can be scored. `fit` is given the places of the documents
    to learn from, and `score` may answer NaN for a document that cannot tell models apart.
    """
    scores = np.full(len(folds), np.nan)
    present = sorted(set(folds[:prepared]))
    for fold in present if prepared <= CROSS_VALIDATE_UP_TO else present[:1]:
        model = fit([n for n, other in enumerate(folds) if other != fold])
        for n in range(prepared):
            if folds[n] == fold:
                scores[n] = score(model, n)
    return scores


def baseline_scores(
    baseline: Provenance, fingerprints: Keys, new: Floats, score: Callable[[int], float]
) -> Floats:
    """The baseline's score where the new model has one. On a document it saw, its fold model's."""
    scores = np.full(len(new), np.nan)
    seen = among(baseline.fingerprints, fingerprints)
    if seen.any():
        scores[seen] = baseline.scores[find(baseline.fingerprints, fingerprints[seen])[0]]
    for n in np.flatnonzero(~seen & ~np.isnan(new)).tolist():
        scores[n] = score(n)
    return scores


def _doubt(differences: Floats, is_partial: Mask) -> float:
    """Two standard errors of the reviewed documents' part in the mean difference.

    Their scores cannot show the good phrases that a model finds beyond those judged, which is much
    of its gain. Without this margin, chance would turn down many a model that is better.
    """
    own = differences[is_partial]
    return 2 * float(own.std() * np.sqrt(len(own))) / len(differences) if len(own) else 0.0


def judge(
    new: Floats,
    old: Floats,
    baseline_name: str,
    *,
    measure: str = MATCHED,
    adopt_anyway: str | None = None,
    is_partial: Mask | None = None,
) -> Verdict:
    """Adopt the new model unless it is worse. `adopt_anyway` is a reason to adopt it even then.

    `is_partial` marks the documents that are only partly labelled.
    """
    both = ~np.isnan(new + old)
    if not both.any():
        reason = "No labelled document could tell the two models apart, so the newer labels decide."
        return Verdict(True, None, None, reason)
    score, baseline_score = float(new[both].mean()), float(old[both].mean())
    doubt = 0.0 if is_partial is None else _doubt((new - old)[both], is_partial[both])
    adopted = score >= baseline_score - doubt - 1e-9
    documents = f"{both.sum()} held-out document{'s' if both.sum() > 1 else ''}"
    reason = f"It {measure.format(score)} on {documents}, against the {baseline_name} model's "
    reason += f"{baseline_score:.2f}"
    if not adopted:
        reason += f", but {adopt_anyway}" if adopt_anyway else ", so it was not adopted"
    elif score < baseline_score - 1e-9:
        reason += ", which is too small a difference for reviews to tell"
    return Verdict(adopted or adopt_anyway is not None, score, baseline_score, f"{reason}.")
