"""A small network that scores candidates, and its training."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from keadaemon._extraction.arrays import Floats, Mask

# The weight of the listwise loss beside the logistic one.
LISTWISE = 3


class Sample(NamedTuple):
    """One document's candidates, a row each."""

    features: Floats
    # Whether each row is a label, or the probability that it is.
    wanted: Mask | Floats
    # How much each row counts: one with 0 teaches nothing. With None, each counts once.
    weights: Floats | None = None
    # Log-odds from elsewhere, which the network learns to add to. All samples have them, or none.
    prior: Floats | None = None


@dataclass(frozen=True, eq=False)
class Network:
    """Two hidden layers of rectified units. Each layer's last row is its bias."""

    centre: Floats
    scale: Floats
    first: Floats
    second: Floats
    output: Floats

    @property
    def layers(self) -> list[Floats]:
        return [self.first, self.second, self.output]

    def standardise(self, features: Floats) -> Floats:
        return (features - self.centre) * self.scale

    @cached_property
    def _layers_for_raw_features(self) -> list[Floats]:
        """Standardising is linear, so the first layer can do it at no cost."""
        weights = self.first[:-1] * self.scale[:, None].astype(np.float64)
        first = np.vstack([weights, self.first[-1] - self.centre @ weights])
        return [first.astype(np.float32), self.second, self.output]

    def log_odds(self, features: Floats) -> Floats:
        return _forward(self._layers_for_raw_features, features)[-1].ravel()


@dataclass(frozen=True)
class Schedule:
    steps: int
    rate: float
    # How hard each step pulls the weights back: to zero when `anchored` is false.
    pull: float
    anchored: bool
    batch: int = 8
    seed: int = 0


def sigmoid(log_odds: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(0.5 * log_odds))


def _forward(layers: list[Floats], inputs: Floats) -> list[Floats]:
    """The inputs, then each layer's activations."""
    activations = [inputs]
    for layer in layers:
        values = activations[-1] @ layer[:-1]
        values += layer[-1]
        if layer is not layers[-1]:
            np.maximum(values, 0, out=values)
        activations.append(values)
    return activations


def _loss_slope(log_odds: Floats, batch: list[Sample]) -> Floats:
    """Logistic loss keeps scores probabilities; a softmax over each document sharpens its order."""
    sizes = np.array([len(sample.wanted) for sample in batch])
    weights = np.concatenate(
        [np.ones(len(s.wanted)) if s.weights is None else s.weights for s in batch],
        dtype=np.float32,
    )
    wanted = weights * np.concatenate([sample.wanted for sample in batch], dtype=np.float32)
    offsets = sizes.cumsum() - sizes
    odds = weights * np.exp(np.clip(log_odds, -30, 30))
    shares = np.add.reduceat(wanted, offsets) / np.maximum(np.add.reduceat(odds, offsets), 1e-30)
    slope = weights * sigmoid(log_odds) - wanted + LISTWISE * (odds * shares.repeat(sizes) - wanted)
    return np.asarray(slope / len(batch), np.float32)


def _gradients(layers: list[Floats], inputs: Floats, batch: list[Sample]) -> list[Floats]:
    activations = _forward(layers, inputs)
    log_odds = activations.pop()[:, 0]
    if priors := [sample.prior for sample in batch if sample.prior is not None]:
        log_odds += np.concatenate(priors)
    slope = _loss_slope(log_odds, batch)[:, None]
    gradients = []
    for layer, below in zip(layers[::-1], activations[::-1], strict=True):
        gradients.append(np.vstack([below.T @ slope, slope.sum(axis=0)]))
        if below is not inputs:
            slope = np.dot(slope, layer[:-1].T)
            slope *= below > 0
    return gradients[::-1]


def _batches(samples: Sequence[Sample], schedule: Schedule) -> Iterator[list[Sample]]:
    # The legacy generator's stream is the one that numpy promises never to change.
    random = np.random.RandomState(schedule.seed)
    while True:
        order = random.permutation(len(samples))
        for start in range(0, max(len(order) - schedule.batch, 0) + 1, schedule.batch):
            yield [samples[n] for n in order[start : start + schedule.batch]]


def train(start: Network, samples: Sequence[Sample], schedule: Schedule) -> Network:
    """Adam with decoupled decay, at a rate that falls to zero."""
    layers = [layer.copy() for layer in start.layers]
    means = [np.zeros_like(layer) for layer in layers]
    squares = [np.zeros_like(layer) for layer in layers]
    for step, batch in zip(range(1, schedule.steps + 1), _batches(samples, schedule), strict=False):
        inputs = start.standardise(
            np.concatenate([sample.features for sample in batch], dtype=np.float32)
        )
        rate = schedule.rate * (1 - (step - 1) / schedule.steps)
        for n, gradient in enumerate(_gradients(layers, inputs, batch)):
            means[n] += 0.1 * (gradient - means[n])
            squares[n] += 0.01 * (gradient * gradient - squares[n])
            size = np.sqrt(squares[n] / (1 - 0.99**step)) + 1e-6
            drift = layers[n] - start.layers[n] if schedule.anchored else layers[n]
            layers[n] -= rate * (means[n] / (1 - 0.9**step) / size + schedule.pull * drift)
    return Network(start.centre, start.scale, *layers)


def untrained(samples: Sequence[Sample], widths: tuple[int, int], seed: int) -> Network:
    features = np.concatenate([sample.features for sample in samples], dtype=np.float32)
    random = np.random.RandomState(seed)
    layers = []
    for below, above in zip((features.shape[1], *widths), (*widths, 1), strict=True):
        layer = (random.standard_normal((below + 1, above)) / below**0.5).astype(np.float32)
        layer[-1] = -4 if above == 1 else 0
        layers.append(layer)
    return Network(features.mean(axis=0), 1 / (features.std(axis=0) + 0.05), *layers)
