"""Sparse models, factorisations and grids, with about 6e4 or 1e6 variables."""

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from benchmarks.objectives import Maker, fields
from benchmarks.objectives.regression import linear_model, logistic_loss, poisson_loss
from benchmarks.objectives.task import Task, pack, unpack
from cutest_cg.arrays import Vector

_N, _SIDE = 60000, 245


def _sparse_data(
    rng: Generator, rows: int, n: int, per_row: int, decades: float
) -> tuple[csr_array, Vector]:
    """Features, some far more frequent than others and each in its own unit, and true scores."""
    columns = (n * rng.random((rows, per_row)) ** 2).astype(np.int32)
    values = rng.exponential(size=(rows, per_row))
    scores = (values * rng.normal(0, per_row**-0.5, n)[columns]).sum(axis=1)
    values *= (10 ** rng.uniform(-decades / 2, decades / 2, n))[columns]
    starts = np.arange(0, values.size + 1, per_row, dtype=np.int32)
    return csr_array((values.ravel(), columns.ravel(), starts), shape=(rows, n)), scores


def sparse_logistic(rng: Generator) -> Task:
    features, scores = _sparse_data(rng, 40000, _N, 12, decades=2)
    return linear_model(features, logistic_loss(rng, scores), 1.0)


def sparse_poisson(rng: Generator) -> Task:
    features, scores = _sparse_data(rng, 40000, _N, 12, decades=1)
    return linear_model(features, poisson_loss(rng, 0.5 * scores), 1.0)


def sparse_ridge(rng: Generator) -> Task:
    features, scores = _sparse_data(rng, 40000, _N, 12, decades=1)
    observed = scores + rng.normal(0, 0.3, len(scores))
    return linear_model(features, lambda z: (0.5 * ((z - observed) ** 2).sum(), z - observed), 1.0)


def ratings(rng: Generator) -> Task:
    """Matrix completion of rank 4, where a few items have most of the ratings."""
    users, items, rank, per_user = 12000, 3000, 4, 12
    shapes = (users, rank), (items, rank)
    rated = (items * rng.random((users, per_user)) ** 2).astype(np.int32)
    starts = np.arange(0, rated.size + 1, per_user, dtype=np.int32)

    def predictions(u: Vector, v: Vector) -> Vector:
        return np.einsum("ur,ukr->uk", u, v.take(rated, axis=0))

    seen = predictions(*(rng.normal(size=shape) for shape in shapes))
    seen += rng.normal(0, 0.1, seen.shape)

    def fg(x: Vector) -> tuple[float, Vector]:
        u, v = unpack(x, *shapes)
        misfit = (predictions(u, v) - seen).ravel()
        matrix = csr_array((misfit, rated.ravel(), starts), shape=(users, items))
        return 0.5 * (misfit @ misfit) + x @ x, pack(matrix @ v, matrix.T @ u) + 2 * x

    return Task(fg, rng.normal(0, 0.1, _N))


def denoising(rng: Generator) -> Task:
    return fields.denoising(rng, _SIDE)


def bratu(rng: Generator) -> Task:
    return fields.bratu(rng, _SIDE)


def minimal_surface(rng: Generator) -> Task:
    return fields.minimal_surface(rng, _SIDE)


def million_logistic(rng: Generator) -> Task:
    features, scores = _sparse_data(rng, 200000, 10**6, 8, decades=1)
    return linear_model(features, logistic_loss(rng, scores), 1.0)


def million_denoising(rng: Generator) -> Task:
    return fields.denoising(rng, 1000, smoothing=0.03)


LARGE: tuple[Maker, ...] = (
    sparse_logistic,
    sparse_poisson,
    sparse_ridge,
    ratings,
    denoising,
    bratu,
    minimal_surface,
    million_logistic,
    million_denoising,
)
