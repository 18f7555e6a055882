"""Functions of a grid: discretised energies, images and controls."""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from benchmarks.objectives.task import Task, pack
from cutest_cg.arrays import Vector

Density = Callable[[Vector], tuple[Vector, Vector | float]]
"""From the squared length of a cell's differences to its energy and that one's derivative."""


def _gradient_energy(u: Vector, density: Density) -> tuple[float, Vector]:
    down, across = u[1:, :-1] - u[:-1, :-1], u[:-1, 1:] - u[:-1, :-1]
    energies, slopes = density(down * down + across * across)
    down, across = 2 * slopes * down, 2 * slopes * across
    g = np.zeros_like(u)
    g[1:, :-1] += down
    g[:-1, 1:] += across
    g[:-1, :-1] -= down + across
    return energies.sum(), g


def _within(frame: Vector, x: Vector, density: Density) -> tuple[float, Vector]:
    """The energy of the grid that has x inside and the frame's boundary."""
    u = frame.copy()
    u[1:-1, 1:-1] = x.reshape(len(frame) - 2, -1)
    f, g = _gradient_energy(u, density)
    return f, g[1:-1, 1:-1].ravel()


def _root(floor: float, weight: float) -> Density:
    def density(squares: Vector) -> tuple[Vector, Vector]:
        length = np.sqrt(squares + floor * floor)
        return weight * length, 0.5 * weight / length

    return density


def _picture(rng: Generator, side: int) -> Vector:
    image = np.zeros((side, side))
    for top, left, height, width in rng.integers(2, side // 2, (6, 4)):
        image[top : top + height, left : left + width] += rng.uniform(0.2, 0.5)
    return image


def minimal_surface(rng: Generator, side: int = 40) -> Task:
    t, h = np.linspace(0, 1, side + 2), 1 / (side + 1)
    frame = 0.4 * np.outer(np.sin(rng.uniform(4, 7) * t + 1), np.cos(rng.uniform(4, 7) * t))
    return Task(lambda x: _within(frame, x, _root(h, h)), np.zeros(side**2))


def bratu(rng: Generator, side: int = 50) -> Task:
    frame, source = np.zeros((side + 2, side + 2)), rng.uniform(4, 6, side**2) / (side + 1) ** 2

    def fg(x: Vector) -> tuple[float, Vector]:
        f, g = _within(frame, x, lambda squares: (0.5 * squares, 0.5))
        heat = source * np.exp(x)
        return f - heat.sum(), g - heat

    return Task(fg, np.zeros(side**2))


def p_laplace(rng: Generator) -> Task:
    """A power-law flow, p = 3, through a medium that varies a hundredfold."""
    frame = np.zeros((34, 34))
    medium = np.kron(10 ** rng.uniform(-1, 1, (3, 3)), np.ones((11, 11)))

    def density(squares: Vector) -> tuple[Vector, Vector]:
        flux = medium * np.sqrt(squares + 1e-4)
        return flux * (squares + 1e-4) / 3, flux / 2

    def fg(x: Vector) -> tuple[float, Vector]:
        f, g = _within(frame, x, density)
        return f - 0.01 * x.sum(), g - 0.01

    return Task(fg, np.zeros(1024))


def phase_field(rng: Generator) -> Task:
    """The Allen-Cahn energy, from noise."""

    def fg(x: Vector) -> tuple[float, Vector]:
        f, g = _gradient_energy(x.reshape(40, 40), lambda squares: (squares, 1.0))
        well = x * x - 1
        return f + 0.25 * (well @ well), g.ravel() + well * x

    return Task(fg, rng.normal(0, 0.3, 1600))


def denoising(rng: Generator, side: int = 64, smoothing: float = 3e-3) -> Task:
    noisy = (_picture(rng, side) + rng.normal(0, 0.1, (side, side))).ravel()

    def fg(x: Vector) -> tuple[float, Vector]:
        f, g = _gradient_energy(x.reshape(side, side), _root(smoothing, 0.15))
        return f + 0.5 * ((x - noisy) ** 2).sum(), g.ravel() + x - noisy

    return Task(fg, noisy.copy())


def deblurring(rng: Generator) -> Task:
    blur = np.exp(-(np.subtract.outer(np.arange(40), np.arange(40)) ** 2) / 4.5) / 3.76
    seen = blur @ _picture(rng, 40) @ blur + rng.normal(0, 0.01, (40, 40))

    def fg(x: Vector) -> tuple[float, Vector]:
        f, g = _gradient_energy(x.reshape(40, 40), _root(0.02, 2e-3))
        misfit = blur @ x.reshape(40, 40) @ blur - seen
        return f + 0.5 * np.vdot(misfit, misfit), (g + blur @ misfit @ blur).ravel()

    return Task(fg, seen.ravel())


def pendulum_control(rng: Generator) -> Task:
    """The torques that swing a pendulum up, by shooting and the adjoint recursion."""
    h = 0.05

    def fg(torques: Vector) -> tuple[float, Vector]:
        angle, speed, angles = 0.0, 0.0, []
        for torque in torques.tolist():
            angles.append(angle)
            speed += h * (torque - 4 * math.sin(angle) - 0.1 * speed)
            angle += h * speed
        f = 50 * (angle - math.pi) ** 2 + 5 * speed * speed + 0.5 * h * (torques @ torques)
        by_angle, by_speed, g = 100 * (angle - math.pi), 10 * speed, []
        for angle in reversed(angles):
            by_speed += h * by_angle
            g.append(h * by_speed)
            by_angle -= 4 * h * math.cos(angle) * by_speed
            by_speed *= 1 - 0.1 * h
        return f, np.array(g[::-1]) + h * torques

    return Task(fg, rng.normal(0, 0.1, 100))


def car_control(rng: Generator) -> Task:
    """The accelerations and turning rates with which a car follows a winding road."""
    h, t = 0.1, np.linspace(0.1, 6, 60)
    road = t + 1j * np.sin(rng.uniform(0.8, 1.2) * t)

    def back(v: Vector) -> Vector:
        return h * np.cumsum(v[::-1])[::-1]

    def fg(x: Vector) -> tuple[float, Vector]:
        speed, heading = 0.5 + h * np.cumsum(x[:60]), np.exp(1j * h * np.cumsum(x[60:]))
        off = h * np.cumsum(speed * heading) - road
        pull = back(off) * heading.conj()
        f = 0.5 * np.vdot(off, off).real + 0.025 * (x @ x)
        return f, pack(back(pull.real), back(speed * pull.imag)) + 0.05 * x

    return Task(fg, np.zeros(120))


def heat_control(rng: Generator) -> Task:
    """The heating of a plate that brings its steady temperature close to a picture."""
    k = np.arange(1, 33)
    modes = np.sqrt(2 / 33) * np.sin(np.outer(k, k) * np.pi / 33)
    response, wanted = 1 / (np.pi**2 * np.add.outer(k * k, k * k)), _picture(rng, 32)

    def temperature(heating: Vector) -> Vector:
        return modes @ (response * (modes @ heating @ modes)) @ modes

    def fg(x: Vector) -> tuple[float, Vector]:
        misfit = temperature(x.reshape(32, 32)) - wanted
        return 0.5 * np.vdot(misfit, misfit) + 5e-8 * (x @ x), temperature(
            misfit
        ).ravel() + 1e-7 * x

    return Task(fg, np.zeros(1024))
