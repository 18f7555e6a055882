"""Linear least squares: Palmer's fits of molecular energies, and an estimate of traffic."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cutest_cg.arrays import Vector
from cutest_cg.jit.elementary import squared
from cutest_cg.jit.objective import Kernel
from cutest_cg.problems.builtin.definition import builtin
from cutest_cg.problems.builtin.sums import empty_sum
from cutest_cg.problems.builtin.workspace import numbers, rows

_Matrix = NDArray[np.float64]

# Pairs of an angle in radians and an energy in kJ/mol.
_PALMER_1 = """
     -1.788963 78.596218     -1.745329 65.77963      -1.658063 43.96947      -1.570796 27.038816
      -1.48353 14.6126       -1.396263 6.2614        -1.308997 1.53833       -1.218612 0
     -1.134464 1.188045      -1.047198 4.6841        -0.872665 16.9321       -0.698132 33.6988
     -0.523599 52.3664       -0.349066 70.163        -0.174533 83.4221               0 88.3995
      1.788963 78.596218      1.745329 65.77963       1.658063 43.96947       1.570796 27.038816
       1.48353 14.6126        1.396263 6.2614         1.308997 1.53833        1.218612 0
      1.134464 1.188045       1.047198 4.6841         0.872665 16.9321        0.698132 33.6988
      0.523599 52.3664        0.349066 70.163         0.174533 83.4221      -1.8762289 108.18086
    -1.8325957 92.733676     1.8762289 108.18086     1.8325957 92.733676
"""
_PALMER_2 = """
     -1.745329 72.676767     -1.570796 40.149455     -1.396263 18.8548        -1.22173 6.4762
     -1.047198 0.8596        -0.937187 0             -0.872665 0.273         -0.698132 3.2043
     -0.523599 8.108         -0.349066 13.4291       -0.174533 17.7149               0 19.4529
      0.174533 17.7149        0.349066 13.4291        0.523599 8.108          0.698132 3.2053
      0.872665 0.273          0.937187 0              1.047198 0.8596          1.22173 6.4762
      1.396263 18.8548        1.570796 40.149455      1.745329 72.676767
"""
_PALMER_3 = """
     -1.658063 64.87939      -1.570796 50.46046      -1.396263 28.2034        -1.22173 13.4575
     -1.047198 4.6547        -0.872665 0.59447       -0.766531 0             -0.698132 0.2177
     -0.523599 2.3029        -0.349066 5.5191        -0.174533 8.5519                0 9.8919
      0.174533 8.5519         0.349066 5.5191         0.523599 2.3029         0.698132 0.2177
      0.766531 0              0.872665 0.59447        1.047198 4.6547          1.22173 13.4575
      1.396263 28.2034        1.570796 50.46046       1.658063 64.87939
"""
_PALMER_4 = """
     -1.658063 67.27625      -1.570796 52.8537       -1.396263 30.2718        -1.22173 14.9888
     -1.047198 5.5675        -0.872665 0.92603       -0.741119 0             -0.698132 0.085108
     -0.523599 1.867422      -0.349066 5.014768      -0.174533 8.26352               0 9.8046208
      0.174533 8.26352        0.349066 5.014768       0.523599 1.867422       0.698132 0.085108
      0.741119 0              0.872665 0.92603        1.047198 5.5675          1.22173 14.9888
      1.396263 30.2718        1.570796 52.8537        1.658063 67.27625
"""
_PALMER_5 = """
             0 83.57418       1.570796 81.007654      1.396263 18.983286      1.308997 8.051067
       1.22173 2.044762       1.125835 0              1.047198 1.170451       0.872665 10.479881
      0.698132 25.785001      0.523599 44.126844      0.349066 62.822177      0.174533 77.719674
"""
_PALMER_6 = """
             0 10.678659      1.570796 75.414511      1.396263 41.513459       1.22173 20.104735
      1.047198 7.432436       0.872665 1.298082       0.785398 0.1713         0.732789 0
      0.698132 0.068203       0.610865 0.774499       0.523599 2.070002       0.349066 5.574556
      0.174533 9.026378
"""
_PALMER_7 = """
             0 4.419446       0.139626 3.564931       0.261799 2.139067       0.436332 0.404686
      0.565245 0              0.512942 0.035152       0.610865 0.146813       0.785398 2.718058
      0.959931 9.474417       1.134464 26.132221      1.308997 41.451561       1.48353 72.283164
      1.658063 117.630959
"""
_PALMER_8 = """
             0 4.757534       0.174533 3.121416       0.314159 1.207606       0.436332 0.131916
      0.514504 0              0.610865 0.258514       0.785398 3.380161       0.959931 10.762813
      1.134464 23.745996      1.308997 44.471864       1.48353 76.541947      1.570796 97.874528
"""


def _even_powers(angles: Vector, n: int) -> _Matrix:
    return np.vander(squared(angles), n, increasing=True)


def _even_chebyshev(angles: Vector, n: int) -> _Matrix:
    """T_0, T_2, ... on the interval that ends at the largest angle."""
    second = 2.0 * squared(angles / angles.max()) - 1.0
    basis = [np.ones(len(angles)), second]
    while len(basis) < n:
        basis.append(2.0 * second * basis[-1] - basis[-2])
    return np.column_stack(basis)


def _palmer(
    name: str, n: int, table: str, basis: Callable[[Vector, int], _Matrix] = _even_powers
) -> Callable[[Kernel], Kernel]:
    def equations(n: int) -> Vector:
        angles, energies = numbers(table).reshape(-1, 2).T
        return rows(basis(angles, n), energies)(n)

    return builtin(name, n=n, start=1.0, source="M. Palmer", data=equations)


# 3PK has 15 fill rates, five for each of three car parks, and then 15 numbers of trips.
_PARKING_SPACES = numbers("200 480 120 360 560  240 400 420 180 320  20 60 40 120 20")
_PRIOR_TRIPS = numbers("100 140 120 20 20  200 180 20 600 40  50 30 70 150 20")
_COUNTED_TRAFFIC = numbers("910 175 1915 450 260 80 670 1450 990")
# For each variable, the counting points that its traffic passes, one digit each.
_ROUTES = """
    247 2678 2 27 278   0 02678 02 027 0278   01 1 012 5 58
    37 47 678 7 78      3 4 68 23 8           016 16 6 0126 56
"""


def _traffic_equations(n: int) -> Vector:
    """Trips near their priors, mean fill rates near 1/2, the counts, and even fill rates."""
    zeros = np.zeros((15, 15))
    priors = np.hstack([zeros, np.diag(np.round(1.0 / _PRIOR_TRIPS, 6))])
    means = np.hstack([np.kron(np.eye(3), np.full(5, 0.4)), zeros[:3]])
    passes = np.array([[str(k) in route for route in _ROUTES.split()] for k in range(9)])
    counts = passes * np.append(_PARKING_SPACES, np.ones(15)) / _COUNTED_TRAFFIC[:, None]
    spreads = np.hstack([np.kron(np.eye(3), 0.2 - np.eye(5)), zeros])
    matrix = np.vstack([priors, means, 100.0 * counts, np.sqrt(2.0) * spreads])
    return rows(matrix, np.repeat([1.0, 1.0, 100.0, 0.0], [15, 3, 9, 15]))(n)


@builtin(
    "3PK",
    start=(*[0.5] * 15, *_PRIOR_TRIPS),
    source="Bierlaire and Toint (1995)",
    data=_traffic_equations,
    note="has bounds in its SIF file; they are ignored",
)
@_palmer("PALMER1C", 8, _PALMER_1)
@_palmer("PALMER1D", 7, _PALMER_1)
@_palmer("PALMER2C", 8, _PALMER_2)
@_palmer("PALMER3C", 8, _PALMER_3)
@_palmer("PALMER4C", 8, _PALMER_4)
@_palmer("PALMER5C", 6, _PALMER_5, _even_chebyshev)
@_palmer("PALMER6C", 8, _PALMER_6)
@_palmer("PALMER7C", 8, _PALMER_7)
@_palmer("PALMER8C", 8, _PALMER_8)
def linear_fit(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """|A x - b|^2, where `data` holds the rows of [A b]"""
    n = len(x)
    f = empty_sum(g, gradient)
    for first in range(0, len(data), n + 1):
        row = data[first:]
        residual = -row[n]
        for j in range(n):
            residual += row[j] * x[j]
        f += residual * residual
        if gradient:
            for j in range(n):
                g[j] += 2.0 * residual * row[j]
    return f
