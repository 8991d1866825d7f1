"""The paper's section 3.1, slowly, in float64 on the full grid. It shares no code with the package.

Arrays are indexed [time r, frequency i] over the whole circle, as in the paper, and hold the
paper's f (two-sided, per radian). docs/method.md lists the misprints that this reading corrects.
"""

from types import SimpleNamespace

import numpy as np
from scipy.stats import chi2

C_P = chi2.ppf(0.9, 1)


def preperiodogram(x):
    n = len(x)

    def at(t):
        return x[t] if 0 <= t < n else 0.0

    def gamma(t, k):
        if k % 2 == 0:
            return at(t - k // 2) * at(t + k // 2)
        return (at(t - (k - 1) // 2) * at(t + (k + 1) // 2) + at(t - (k + 1) // 2) * at(t + (k - 1) // 2)) / 2

    lags = range(1 - n, n)
    covariances = np.array([[gamma(t, abs(k)) for k in lags] for t in range(n)])
    return covariances @ np.cos(np.outer(lags, 2 * np.pi * np.arange(n) / n)) / (2 * np.pi)


def epanechnikov(x):
    return 6 * (0.25 - x**2)


def quadratic(x, c_p):
    return np.maximum(1 - (x / c_p) ** 2, 0)


def neighbourhood(n, b_t, b_f):
    """The offsets (s - r, j - i) of B, nearest first."""
    offsets = [(a, b) for a in range(-n, n) for b in range(-n, n) if abs(a) < b_t * n / 2 and abs(b) < b_f * n / 2]
    return sorted(offsets, key=lambda offset: abs(offset[0]) + abs(offset[1]))


def inside(n, a):
    s = np.arange(n)[:, None] + a
    return ((s >= 0) & (s < n)) * np.ones(n)


def neighbour(plane, a, b):
    return np.roll(plane, (-a, -b), (0, 1))


def weighted_mean(plane, weights):
    return sum(w * neighbour(plane, *offset) for offset, w in weights.items()) / sum(weights.values())


def kernel(n, b_t, b_f, k_t=epanechnikov, k_f=epanechnikov):
    return {(a, b): k_t(a / n / b_t) * k_f(b / n / b_f) * inside(n, a) for a, b in neighbourhood(n, b_t, b_f)}


def penalties(f, f_bar, big_n, big_m, offsets, k_p, c_p):
    """Step (b)."""
    n, p = len(f), {}
    for a, b in offsets:
        delta = big_n**2 / big_m / n / (4 * np.pi) * ((f - neighbour(f, a, b)) / f_bar) ** 2
        p[a, b] = k_p(delta, c_p) * inside(n, a)
        if (a, b) != (0, 0):
            nearer_a, nearer_b = a - np.sign(a), b - np.sign(b)
            alpha = min(abs(a), abs(b)) / max(abs(a), abs(b))
            straight = p[nearer_a, b] if abs(a) >= abs(b) else p[a, nearer_b]
            p[a, b] = np.minimum(p[a, b], (1 - alpha) * straight + alpha * p[nearer_a, nearer_b])
    return p


def directional(p, n, component):
    """One of the four measures of step (d); 0 where the record leaves no room that way."""
    weights = {(a, b): max(component(a, b), 0) / (np.hypot(a, b) or 1) * inside(n, a) for a, b in p}
    return sum(p[offset] * w for offset, w in weights.items()) / np.maximum(sum(weights.values()), 1e-300)


def local_moments(f, members):
    """Step (e): the mean and the signal-to-noise ratio."""
    mean = weighted_mean(f, members)
    variance = sum(w * (neighbour(f, *offset) - mean) ** 2 for offset, w in members.items()) / sum(members.values())
    return mean, mean / np.sqrt(np.maximum(variance, 1e-300))


def iterations(x, b_t=None, b_f=None, alpha_t=1.2, alpha_f=1.2, c_p=C_P, c_s=2, k_p=quadratic, **kernels):
    """Yield the quantities of k = 0, 1, ... up to k_max, without stopping early."""
    n = len(x)
    default = np.sqrt(np.log(n) ** 1.9 / (2 * np.pi * n))
    b_t, b_f = b_t or default, b_f or default
    k_max = max(round(np.log(1 / b_t) / np.log(alpha_t)), round(np.log(1 / b_f) / np.log(alpha_f)))
    j, first = preperiodogram(x), kernel(n, b_t, b_f, **kernels)

    f = weighted_mean(j, first)
    f_bar, snr = local_moments(f, {(a, b): inside(n, a) for a, b in first})
    big_n, big_m = sum(first.values()), sum(w**2 for w in first.values())
    before = [f, big_n, big_m, f_bar, snr]
    yield SimpleNamespace(k=0, f=f, dof=big_n**2 / big_m / n, pi_all=1.0, cancelled=0, unstable=0)

    for k in range(1, k_max + 1):
        plain = kernel(n, min(b_t * alpha_t**k, 1), min(b_f * alpha_f**k, 1), **kernels)  # (a)
        p = penalties(f, f_bar, big_n, big_m, plain, k_p, c_p)  # (b)

        w = {offset: plain[offset] * p[offset] for offset in plain}  # (c)
        f_new, n_new, m_new = weighted_mean(j, w), sum(w.values()), sum(v**2 for v in w.values())

        in_time = np.maximum(directional(p, n, lambda a, b: a), directional(p, n, lambda a, b: -a))  # (d)
        in_frequency = np.maximum(directional(p, n, lambda a, b: b), directional(p, n, lambda a, b: -b))
        pi = (in_time + in_frequency) / 2
        pi_all = (sum(p.values()) / sum(inside(n, a) for a, _ in p)).mean()

        f_hom, snr = local_moments(f_new, {offset: 1.0 * (p[offset] > 0.5) for offset in first})  # (e)

        cancelled = (f_new < before[0]) & (before[0] < 0)  # (f)
        before = f_new, n_new, m_new, f_hom, snr = np.where(cancelled, before, [f_new, n_new, m_new, f_hom, snr])

        f_ave, n_ave, pi_ave = (weighted_mean(plane, first) for plane in (f_new, n_new, pi))  # (h)
        stable = n_new >= n_ave / (alpha_t * alpha_f)  # (i)
        theta = np.where(stable & (snr > c_s), c_s / snr, 1)
        n_new, m_new = np.where(stable, n_new, big_n), np.where(stable, m_new, big_m)
        f_rel = (1 - theta) * f_new + theta * f_ave  # (j)
        f_bar_rel = (1 - theta) * f_hom + theta * f_ave
        pi_rel = (1 - theta) * pi + theta * pi_ave

        old = k_p(pi_rel * c_p, c_p)  # (k)
        f, f_bar, big_n, big_m = (1 - old) * [f_rel, f_bar_rel, n_new, m_new] + old * [f, f_bar, big_n, big_m]
        counts = {"cancelled": cancelled.sum(), "unstable": (~stable).sum()}
        yield SimpleNamespace(k=k, f=f, dof=big_n**2 / big_m / n, pi_all=pi_all, p=p, w=w, **counts)


def final(steps, growth=1.44):
    """Apply the stopping and roll-back rule to the steps so far."""
    seen = []
    for step in steps:
        if step.pi_all < 1 / growth:
            return [earlier for earlier in seen if earlier.pi_all >= 1 / (1 / 4 + 3 / 4 * growth)][-1]
        seen.append(step)
    return seen[-1]


def one_sided(plane):
    """Turn the paper's f into the package's [frequency, time] density at 1 Hz."""
    return 4 * np.pi * plane[:, : len(plane) // 2 + 1].T
