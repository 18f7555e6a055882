"""Generalised linear models and curve fits, on scaled and on raw features."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array
from scipy.special import expit

from benchmarks.objectives.task import Task, log_softmax, pack, unpack
from cutest_cg.arrays import Vector

Loss = Callable[[Vector], tuple[float, Vector]]


def _correlated(rng: Generator, rows: int, n: int, correlation: float) -> Vector:
    lags = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    return rng.normal(size=(rows, n)) @ np.linalg.cholesky(correlation**lags).T


def _raw(rng: Generator, scaled: Vector, decades: float) -> Vector:
    """Columns with units and offsets of their own, the first an intercept."""
    n = scaled.shape[1]
    raw = (scaled + rng.uniform(0, 3, n)) * 10 ** rng.uniform(-decades / 2, decades / 2, n)
    raw[:, 0] = 1
    return raw


def linear_model(features: Vector | csr_array, loss: Loss, penalty: float) -> Task:
    def fg(w: Vector) -> tuple[float, Vector]:
        f, slopes = loss(features @ w)
        return f + 0.5 * penalty * (w @ w), slopes @ features + penalty * w

    return Task(fg, np.zeros(features.shape[1]))


def logistic_loss(rng: Generator, scores: Vector, weight: float = 1.0) -> Loss:
    labels = rng.random(len(scores)) < expit(scores)
    return lambda z: (
        weight * (np.logaddexp(0, z) - labels * z).sum(),
        weight * (expit(z) - labels),
    )


def poisson_loss(rng: Generator, scores: Vector) -> Loss:
    counts = rng.poisson(np.exp(scores))

    def loss(z: Vector) -> tuple[float, Vector]:
        mean = np.exp(z)
        return (mean - counts * z).sum(), mean - counts

    return loss


def logistic_scaled(rng: Generator) -> Task:
    features = _correlated(rng, 600, 100, 0.8)
    loss = logistic_loss(rng, features @ rng.normal(0, 0.4, 100), 1 / 600)
    return linear_model(features, loss, 1e-4)


def logistic_raw(rng: Generator) -> Task:
    scaled = _correlated(rng, 800, 30, 0.5)
    loss = logistic_loss(rng, scaled @ rng.normal(0, 0.5, 30))
    return linear_model(_raw(rng, scaled, 3), loss, 1.0)


def poisson_raw(rng: Generator) -> Task:
    scaled = _correlated(rng, 600, 20, 0.4)
    loss = poisson_loss(rng, 1 + scaled @ rng.normal(0, 0.2, 20))
    return linear_model(_raw(rng, scaled, 2), loss, 0.0)


def huber_raw(rng: Generator) -> Task:
    scaled = _correlated(rng, 500, 60, 0.6)
    observed = scaled @ rng.normal(size=60) + rng.standard_t(2, 500)

    def loss(z: Vector) -> tuple[float, Vector]:
        slopes = np.clip(z - observed, -1, 1)
        return slopes @ (z - observed - slopes / 2), slopes

    return linear_model(_raw(rng, scaled, 3), loss, 1e-3)


def ridge(rng: Generator) -> Task:
    features = _correlated(rng, 300, 200, 0.95)
    observed = features @ rng.normal(size=200) + rng.normal(size=300)
    return linear_model(features, lambda z: (0.5 * ((z - observed) ** 2).sum(), z - observed), 0.1)


def squared_hinge(rng: Generator) -> Task:
    """Word counts: a few features are common, and most are rare."""
    features = rng.poisson(3 / np.arange(1, 201) ** 0.8, (400, 200)).astype(float)
    scores = features @ rng.normal(size=200) + rng.normal(size=400)
    signs = np.sign(scores - np.median(scores))

    def loss(z: Vector) -> tuple[float, Vector]:
        shortfall = np.maximum(1 - signs * z, 0)
        return shortfall @ shortfall, -2 * signs * shortfall

    return linear_model(features, loss, 1.0)


def cox(rng: Generator) -> Task:
    features = _correlated(rng, 500, 25, 0.7)
    times = rng.exponential(np.exp(-features @ rng.normal(0, 0.3, 25)))
    died = rng.random(500) < 0.7

    def loss(z: Vector) -> tuple[float, Vector]:
        risk = np.exp(z - z.max())
        at_risk = np.cumsum(risk)
        slopes = risk * np.cumsum((died / at_risk)[::-1])[::-1] - died
        return died @ (np.log(at_risk) + z.max() - z), slopes

    return linear_model(features[np.argsort(-times)] * rng.uniform(0.5, 10, 25), loss, 0.0)


def kernel_logistic(rng: Generator) -> Task:
    points = rng.normal(size=(300, 3))
    features = np.exp(-0.5 * ((points[:, None] - points[:150]) ** 2).sum(axis=2))
    loss = logistic_loss(rng, 4 * np.sin(2 * points[:, 0]) + 3 * points[:, 1] * points[:, 2])
    return linear_model(features, loss, 1e-2)


def smoothed_lasso(rng: Generator) -> Task:
    features = _correlated(rng, 120, 400, 0.3) / np.sqrt(120)
    observed = features[:, ::25] @ rng.normal(size=16) + rng.normal(0, 0.02, 120)

    def fg(w: Vector) -> tuple[float, Vector]:
        misfit, size = features @ w - observed, np.sqrt(w * w + 1e-5)
        return 0.5 * (misfit @ misfit) + 0.05 * size.sum(), misfit @ features + 0.05 * w / size

    return Task(fg, np.zeros(400))


def softmax(rng: Generator) -> Task:
    features = np.maximum(_correlated(rng, 300, 40, 0.7) + 0.3, 0)
    scores = features @ rng.normal(0, 0.7, (40, 8)) + rng.gumbel(size=(300, 8))
    labels = np.eye(8)[scores.argmax(axis=1)]

    def fg(w: Vector) -> tuple[float, Vector]:
        z = features @ w.reshape(40, 8)
        normaliser, shares = log_softmax(z)
        f = normaliser.sum() - (labels * z).sum() + 0.05 * (w @ w)
        return f, (features.T @ (shares - labels)).ravel() + 0.1 * w

    return Task(fg, np.zeros(320))


def item_response(rng: Generator) -> Task:
    """The two-parameter logistic model of 150 people's answers to 15 questions."""
    scores = np.outer(rng.normal(size=150), rng.uniform(0.5, 2, 15)) - rng.normal(size=15)
    loss = logistic_loss(rng, scores.ravel())

    def fg(x: Vector) -> tuple[float, Vector]:
        ability, log_slope, difficulty = unpack(x, (150,), (15,), (15,))
        slope = np.exp(log_slope)
        f, pull = loss((np.outer(ability, slope) - difficulty).ravel())
        pull = pull.reshape(150, 15)
        return f + 0.5 * (x @ x), pack(pull @ slope, slope * (ability @ pull), -pull.sum(0)) + x

    return Task(fg, np.zeros(180))


def peak_fit(rng: Generator) -> Task:
    """The heights, places and widths of five overlapping peaks in a spectrum."""
    t = np.linspace(0, 100, 200)[:, None]
    true = pack(rng.uniform(20, 200, 5), np.linspace(20, 80, 5), rng.uniform(3, 7, 5))

    def peaks(x: Vector) -> tuple[Vector, Vector]:
        u = (t - x[5:10]) / x[10:]
        return u, np.exp(-0.5 * u * u)

    observed = peaks(true)[1] @ true[:5] + rng.normal(size=200)

    def fg(x: Vector) -> tuple[float, Vector]:
        u, shapes = peaks(x)
        misfit, steepness = shapes @ x[:5] - observed, shapes * u * x[:5] / x[10:]
        g = pack(misfit @ shapes, misfit @ steepness, misfit @ (steepness * u))
        return 0.5 * (misfit @ misfit), g

    return Task(fg, pack(np.full(5, 80.0), true[5:10] + rng.normal(0, 2, 5), np.full(5, 5.0)))
