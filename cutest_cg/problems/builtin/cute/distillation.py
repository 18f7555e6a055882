"""A distillation column of 20 stages that separates three hydrocarbons.

x holds each stage's temperature T_i and three liquid fractions x_ij, from the reboiler up to the
condenser, and then the 19 flows of vapour V_i between stages. Liquid and vapour each carry four
quantities: the three components, and heat. Scratch arrays have those four entries for each stage.
"""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.elementary import exp, squared
from cutest_cg.problems.builtin.definition import builtin
from cutest_cg.problems.builtin.sums import dot, empty_sum
from cutest_cg.problems.builtin.workspace import numbers

_STAGES = 20
_FEED_STAGE = 9
_HEAT = 3
_FLOWS = 4 * _STAGES
"""Where the flows start in x, and the length of a scratch array."""

# Antoine's equation gives the volatility: K_j(T) = exp(A_j + B_j / (T + C_j)).
_A = np.array([9.647, 9.953, 9.466])
_B = np.array([-2998.0, -3448.1, -3347.25])
_C = np.array([230.66, 235.88, 215.31])
# Enthalpies are linear in T.
_LIQUID_CAPACITY = np.array([37.6, 48.2, 45.4])
_VAPOUR_CAPACITY = np.array([24.2, 35.6, 31.9])
_LATENT_HEAT = np.array([8425.0, 9395.0, 10466.0])

_BOTTOMS, _DISTILLATE = 40.0, 60.0
_FEED, _FEED_TEMPERATURE = np.array([30.0, 30.0, 40.0]), 100.0
_REBOILER_HEAT = 2.5e6
_WEIGHTS = np.array([1e-4, 1e-4, 1e-4, 1e-10])

_START_FRACTIONS = numbers("""
    0    0.3  0.1    0    0.3  0.9    0.01 0.3  0.9    0.02 0.4  0.8    0.05 0.4  0.8
    0.07 0.45 0.8    0.09 0.5  0.7    0.1  0.5  0.7    0.15 0.5  0.6    0.2  0.5  0.6
    0.25 0.6  0.5    0.3  0.6  0.5    0.35 0.6  0.5    0.4  0.6  0.4    0.4  0.7  0.4
    0.42 0.7  0.3    0.45 0.75 0.3    0.45 0.75 0.2    0.5  0.8  0.1    0.5  0.8  0
""")


def _start(n: int) -> Vector:
    stages = np.column_stack([np.full(_STAGES, 100.0), _START_FRACTIONS.reshape(_STAGES, 3)])
    return np.append(stages, np.full(_STAGES - 1, 300.0))


def _supplies_and_scratch(n: int) -> Vector:
    supplies = np.zeros((_STAGES, 4))
    supplies[0, _HEAT] = _REBOILER_HEAT
    supplies[_FEED_STAGE] = *_FEED, dot(_FEED, _FEED_TEMPERATURE * _LIQUID_CAPACITY)
    return np.append(supplies, np.zeros(4 * _FLOWS))


@inline
def _liquid_flow(x: Vector, stage: int) -> float:
    """L_i, which runs down from a stage."""
    if stage == 0:
        return _BOTTOMS
    rising: float = x[_FLOWS + stage - 1]
    return rising + (_BOTTOMS if stage <= _FEED_STAGE else -_DISTILLATE)


@inline
def _vapour_excess(vapour: Vector, at: int) -> float:
    """How far the vapour fractions that start at `at` exceed a sum of one."""
    total: float = vapour[at] + vapour[at + 1] + vapour[at + 2]
    return total - 1.0


@builtin(
    "HYDC20LS",
    n=_FLOWS + _STAGES - 1,
    start=_start,
    source="R. Fletcher, in Moré (1989), problem 2b",
    data=_supplies_and_scratch,
)
def hydrocarbon_column(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """A weighted sum of squares, with the vapour fractions y_ij = K_j(T_i) x_ij, of:

    sum_j y_ij - 1 at every stage; y_18,j - x_19,j at the condenser; and at the other stages
    L_i l_i + V_i v_i - L_{i+1} l_{i+1} - V_{i-1} v_{i-1} - supply_i for each of the four
    quantities, of which a unit of liquid carries l_i and a unit of vapour v_i.
    """
    supply, volatility = data[:_FLOWS], data[_FLOWS : 2 * _FLOWS]
    liquid, vapour = data[2 * _FLOWS : 3 * _FLOWS], data[3 * _FLOWS : 4 * _FLOWS]
    df_dr = data[4 * _FLOWS :]  # For each balance r. The condenser has none, and keeps zeros.
    top = _FLOWS - 4
    f = empty_sum(g, gradient)

    for at in range(0, _FLOWS, 4):
        t = x[at]
        liquid[at + _HEAT] = vapour[at + _HEAT] = 0.0
        for j in range(3):
            volatility[at + j] = exp(_A[j] + _B[j] / (t + _C[j]))
            liquid[at + j] = x[at + 1 + j]
            vapour[at + j] = volatility[at + j] * liquid[at + j]
            liquid[at + _HEAT] += liquid[at + j] * (_LIQUID_CAPACITY[j] * t)
            vapour[at + _HEAT] += vapour[at + j] * (_LATENT_HEAT[j] + _VAPOUR_CAPACITY[j] * t)
        f += squared(_vapour_excess(vapour, at))
    for j in range(3):
        f += squared(vapour[top - 4 + j] - liquid[top + j])
    for j in range(4):
        from_below = -_BOTTOMS * liquid[j]
        for i in range(_STAGES - 1):
            at = 4 * i + j
            upward = x[_FLOWS + i] * vapour[at] - _liquid_flow(x, i + 1) * liquid[at + 4]
            balance = upward - from_below - supply[at]
            f += _WEIGHTS[j] * squared(balance)
            df_dr[at] = 2.0 * _WEIGHTS[j] * balance
            from_below = upward
    if not gradient:
        return f

    for i in range(_STAGES):
        at = 4 * i
        t = x[at]
        df_dl_heat, df_dv_heat = _df_dl_dv(x, df_dr, i, _HEAT)
        for j in range(3):
            df_dl, df_dv = _df_dl_dv(x, df_dr, i, j)
            df_dl += df_dl_heat * _LIQUID_CAPACITY[j] * t
            df_dv += df_dv_heat * (_LATENT_HEAT[j] + _VAPOUR_CAPACITY[j] * t)
            df_dv += 2.0 * _vapour_excess(vapour, at)
            if at == top - 4:
                df_dv += 2.0 * (vapour[at + j] - liquid[top + j])
            elif at == top:
                df_dl -= 2.0 * (vapour[top - 4 + j] - liquid[at + j])
            g[at + 1 + j] = df_dl + df_dv * volatility[at + j]
            warming = df_dv_heat * _VAPOUR_CAPACITY[j] - df_dv * _B[j] / squared(t + _C[j])
            g[at] += df_dl_heat * _LIQUID_CAPACITY[j] * liquid[at + j] + warming * vapour[at + j]
    for at in range(top):
        g[_FLOWS + at // 4] += (df_dr[at] - df_dr[at + 4]) * (vapour[at] - liquid[at + 4])
    return f


@inline
def _df_dl_dv(x: Vector, df_dr: Vector, stage: int, quantity: int) -> tuple[float, float]:
    """The derivatives of the balances' terms with respect to a stage's l_i and v_i."""
    at = 4 * stage + quantity
    below = df_dr[at - 4] if stage > 0 else 0.0
    df_dl = _liquid_flow(x, stage) * (df_dr[at] - below)
    if stage == _STAGES - 1:
        return df_dl, 0.0
    return df_dl, x[_FLOWS + stage] * (df_dr[at] - df_dr[at + 4])
