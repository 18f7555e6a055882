"""A plugin that states CG methods published since 2001, through the public interface alone.

It shows what the interface can say. Where a method has no built-in form, its formula and its
constants have not been checked against the paper.
"""

import math

import numpy as np

import cutest_cg

SPECTRAL_SEARCH = "line_search=strong-wolfe,slack=1e-10,first_step=same-length"


@cutest_cg.beta_rule("my-wyl", defaults="slack=1e-10")
def wei_yao_liu(s):
    return (s.gg - math.sqrt(s.gg / s.gg_old) * (s.gg - s.gy)) / s.gg_old


@cutest_cg.beta_rule("my-rmil", defaults="slack=1e-10")
def rmil(s, plus=False):
    return 0.0 if plus and not 0 <= s.gy <= s.gg else s.gy / s.dd


def dai_liao(s, t):
    return (s.gy - t * s.alpha * s.dg) / s.dy


@cutest_cg.beta_rule("my-optimal-dl", defaults="line_search=approximate-wolfe")
def optimal_dai_liao(s):
    return dai_liao(s, (s.dy / s.dd + math.sqrt(s.yy / s.dd)) / s.alpha)


@cutest_cg.beta_rule(
    "my-descent-dl",
    defaults="line_search=approximate-wolfe",
    ranges={"p": "(0.25, inf)", "q": "(-inf, 0.25)"},
)
def descent_dai_liao(s, p=0.5, q=-0.5):
    return dai_liao(s, (p * s.yy / s.dy - q * s.dy / s.dd) / s.alpha)


@cutest_cg.three_term_rule("my-narushima")
def narushima_yabe_ford(s, along_y=True):
    beta = s.gy / s.gg_old
    if along_y:
        return -1.0, beta, -beta * s.dg / s.gy
    return -1.0 - beta * s.dg / s.gg, beta, 0.0


@cutest_cg.vector_rule("my-birgin-martinez", defaults=SPECTRAL_SEARCH)
def birgin_martinez(s, v):
    theta = (v.s @ v.s) / (v.s @ v.y)
    d = -theta * v.g + ((theta * v.y - v.s) @ v.g) / (v.s @ v.y) * v.s
    if d @ v.g > -1e-3 * np.linalg.norm(d) * np.linalg.norm(v.g):
        return -theta * v.g
    return d


def bisect(alpha, lower, upper):
    """The next trial of a search that doubles until it has a bracket."""
    return 2 * alpha if upper == math.inf else (lower + upper) / 2


@cutest_cg.search_rule("my-improved-wolfe", defaults="first_step=parabola")
def improved_wolfe(line, alpha, delta=0.1, sigma=0.9, epsilon=1e-10):
    lower, upper = 0.0, math.inf
    for _ in range(60):
        allowed = min(epsilon * abs(line.f0), delta * alpha * line.slope0 + 1 / (line.k + 1) ** 2)
        if not line.f(alpha) - line.f0 <= allowed:
            upper = alpha
        elif line.slope(alpha) < sigma * line.slope0:
            lower = alpha
        else:
            return alpha
        alpha = bisect(alpha, lower, upper)
    return 0.0


class Counters:
    steps: int = 0
    quadratic: int = 0


def restart_is_due(s, counters):
    ratio = 2 * (s.f - s.f_old) / (s.alpha * (s.dg + s.dg_old))
    counters.steps += 1
    counters.quadratic = counters.quadratic + 1 if abs(ratio - 1) <= 1e-3 else 0
    due = counters.steps == 6 * s.n or counters.steps != counters.quadratic == 3
    if due:
        counters.steps = counters.quadratic = 0
    return due


@cutest_cg.beta_rule("my-dai-kou", defaults="line_search=my-improved-wolfe", state=Counters)
def dai_kou(s, counters, eta=0.5):
    if restart_is_due(s, counters):
        return 0.0
    return max(s.gy / s.dy - s.yy * s.dg / s.dy**2, eta * s.dg / s.dd)


@cutest_cg.three_term_rule("my-kou-dai", defaults="line_search=my-improved-wolfe", state=Counters)
def kou_dai(s, counters, zeta=0.1, xi=0.5):
    if restart_is_due(s, counters):
        return -1.0, 0.0, 0.0
    beta = dai_liao(s, (s.dy / s.dd + s.yy / s.dy) / s.alpha)
    if beta < zeta * s.dg / s.dd:
        return -1.0, zeta * s.dg / s.dd, 0.0
    return -1.0, beta, xi * s.dg / s.dy


@cutest_cg.vector_rule(
    "my-threecg", defaults=f"{SPECTRAL_SEARCH},sigma=0.8,restart=powell,accelerate=true"
)
def threecg(s, v):
    sy, sg = v.s @ v.y, v.s @ v.g
    return -v.g - ((1 + s.yy / sy) * sg - s.gy) / sy * v.s - sg / sy * v.y


class Anchor:
    theta: float = 0.0
    awaits_step: bool = False
    s: np.ndarray
    y: np.ndarray


def updated(u, hu, s, y, hy):
    """H+ u, where H+ is the BFGS update of H."""
    su = (s @ u) / (s @ y)
    return hu - su * hy + ((1 + (y @ hy) / (s @ y)) * su - (hy @ u) / (s @ y)) * s


@cutest_cg.vector_rule("my-scalcg", defaults=SPECTRAL_SEARCH, state=Anchor)
def scalcg(s, v, h):
    if s.k == 1 or abs(v.g @ v.g_old) >= 0.2 * s.gg:
        h.theta, h.awaits_step = (v.s @ v.s) / (v.s @ v.y), True
        return -updated(v.g, h.theta * v.g, v.s, v.y, h.theta * v.y)
    if h.awaits_step:
        h.s, h.y, h.awaits_step = v.s, v.y, False
    hg = updated(v.g, h.theta * v.g, h.s, h.y, h.theta * h.y)
    hy = updated(v.y, h.theta * v.y, h.s, h.y, h.theta * h.y)
    return -updated(v.g, hg, v.s, v.y, hy)


class OlderPair:
    s: np.ndarray
    y: np.ndarray


@cutest_cg.vector_rule("my-multi-step", state=OlderPair)
def ford_narushima_yabe(s, v, old, t=0.1, gamma=0.1):
    ratio = gamma * np.linalg.norm(v.s) / np.linalg.norm(old.s) if s.k > 1 else 0.0
    mu = ratio**2 / (1 + 2 * ratio)
    r, w = v.s - mu * old.s, v.y - mu * old.y
    old.s, old.y = v.s, v.y
    return -v.g + (max((v.g @ w) / (v.d @ w), 0.0) - t * (v.g @ r) / (v.d @ w)) * v.d


@cutest_cg.search_rule("my-armijo")
def armijo_with_square(line, alpha, delta1=1e-3, delta2=1e-8, rho=0.5):
    while not line.f(alpha) - line.f0 <= alpha * (delta1 * line.slope0 - delta2 * alpha * line.dd):
        alpha *= rho
    return alpha


@cutest_cg.three_term_rule("my-mfr", defaults="line_search=my-armijo")
def modified_fletcher_reeves(s):
    return -s.dy / s.gg_old, s.gg / s.gg_old, 0.0


class Average:
    weight: float = 0.0
    f: float = 0.0


@cutest_cg.search_rule("my-nonmonotone", defaults="first_step=same-length", state=Average)
def zhang_hager(line, alpha, mean, delta=1e-4, sigma=0.1, eta=0.85):
    mean.f = (eta * mean.weight * mean.f + line.f0) / (eta * mean.weight + 1)
    mean.weight = eta * mean.weight + 1
    lower, upper = 0.0, math.inf
    for _ in range(60):
        if not line.f(alpha) <= mean.f + delta * alpha * line.slope0:
            upper = alpha
        elif line.slope(alpha) < sigma * line.slope0:
            lower = alpha
        else:
            return alpha
        alpha = bisect(alpha, lower, upper)
    return 0.0


@cutest_cg.search_rule("my-smcg-search", defaults="first_step=newton", state=Average)
def nonmonotone_from_a_parabola(line, alpha, mean):
    """A search with a first trial of its own."""
    curvature = line.f(alpha) - line.f0 - alpha * line.slope0
    if 0 < curvature < math.inf:
        alpha *= -alpha * line.slope0 / (2 * curvature)
    return zhang_hager(line, alpha, mean, 5e-4, 0.9999, 0.85)


@cutest_cg.three_term_rule("my-smcg", defaults="line_search=my-smcg-search", state=Counters)
def subspace_minimisation(s, counters):
    """The minimiser of a quadratic model over g and s, with an estimate rho of g'Hg."""
    sy, sg = s.alpha * s.dy, s.alpha * s.dg
    if restart_is_due(s, counters):
        return -sy / s.yy, 0.0, 0.0
    rho = 1.5 * s.yy / sy * s.gg
    determinant = rho * sy - s.gy**2
    along_g, along_s = s.gy * sg - sy * s.gg, s.gy * s.gg - rho * sg
    return along_g / determinant, s.alpha * along_s / determinant, 0.0


@cutest_cg.search_rule("my-cls", defaults="first_step=same-length")
def curved_line_search(line, alpha, beta=0.02, growth=4.0):
    """Takes no gradient."""
    lower, upper = 0.0, math.inf
    for trial in range(60):
        mu = (line.f(alpha) - line.f0) / (alpha * line.slope0)
        if trial > 0 and mu * abs(mu - 1) >= beta:
            return alpha
        if trial > 0:
            lower, upper = (alpha, upper) if mu > 0.5 else (lower, alpha)
        if lower == 0 and -math.inf < mu < 1:
            alpha /= 2 * (1 - mu)
        elif upper == math.inf:
            alpha *= growth
        else:
            alpha = math.sqrt(lower * upper) if lower > 0 else alpha / growth
    return 0.0


@cutest_cg.three_term_rule("my-ncg", defaults="line_search=my-cls", state=Counters)
def neumaier_kimiaei_azmi(s, counters, kappa1=1.0, kappa2=10.0):
    nu = -s.dg_old
    counters.steps += 1
    lost = s.gg > kappa1 * s.yy or abs(s.dg + nu) > kappa2 * nu
    if lost or counters.steps >= 2 * s.n + 10:
        counters.steps = 0
        return -1.0, 0.0, 0.0
    return -(nu + s.dg) / s.gg, 1.0, 0.0


@cutest_cg.search_rule("my-ywl", defaults="first_step=parabola")
def yuan_wei_lu(line, alpha, delta=0.01, delta1=0.005, sigma=0.1):
    lower, upper, cap = 0.0, math.inf, -delta1 * line.slope0
    for _ in range(60):
        bend = delta * alpha * line.dd
        if not line.f(alpha) - line.f0 <= alpha * (delta * line.slope0 + min(cap, bend / 2)):
            upper = alpha
        elif line.slope(alpha) < sigma * line.slope0 + min(cap, bend):
            lower = alpha
        else:
            return alpha
        alpha = bisect(alpha, lower, upper)
    return 0.0
