"""Spycher & Pruess (2010) from 109 C, in its printed form and by its plain iteration. It shares no code with ours."""

import numpy as np
from numpy.polynomial.polynomial import polyval

R, W = 83.14462618, 55.508


def largest_root(a, b, T, P):
    """By Newton's method from above, where the cubic is convex; else the only root, from below."""
    c2, c1, c0 = -R * T / P, a / (P * T**0.5) - b * R * T / P - b * b, -a * b / (P * T**0.5)
    minimum = (-c2 + np.sqrt(np.maximum(c2 * c2 - 3 * c1, 0))) / 3
    v = np.where(((minimum + c2) * minimum + c1) * minimum + c0 < 0, b - c2, b)
    for _ in range(60):
        step = (((v + c2) * v + c1) * v + c0) / ((3 * v + 2 * c2) * v + c1)
        v = v - step
        if not (np.abs(step) > 1e-10 * v).any():
            break
    return v


def whole_step(x, y, T, P, m_NaCl, values, D_sign):
    def series(name, variable):
        return polyval(variable, [values.get(f"hot_{name}_{power}", 0) for power in range(5)])

    t, c, S = T - 273.15, 1 - y, 2 * m_NaCl
    a_c, a_w, k1, k2 = (series(name, T) for name in ("a_CO2", "a_H2O", "k_CO2", "k_H2O"))
    b_c, b_w, q = values["hot_b_CO2"], values["hot_b_H2O"], np.sqrt(a_c * a_w)
    a_x, D = q * (1 - k1 * c - k2 * y), D_sign * 2 * q * (k1 - k2) * c * y
    a, b = c * c * a_c + 2 * c * y * a_x + y * y * a_w, c * b_c + y * b_w
    v = largest_root(a, b, T, P)

    def phi(b_k, e_k):
        attraction = (e_k / a - b_k / b) * a / (b * R * T**1.5) * np.log(v / (v + b))
        return np.exp(b_k / b * (P * v / (R * T) - 1) - np.log(P * (v - b) / (R * T)) + attraction)

    def K(name):
        volume = values[f"V_{name}"] + series(f"V_{name}", t - 100)
        return 10 ** series(f"lgK_{name}", t) * np.exp((P - series("P0", t)) * volume / (R * T))

    L, Z = (values[f"{n}_1"] * T + values[f"{n}_2"] / T + values[f"{n}_3"] / T**2 for n in ("lambda", "zeta"))
    M, G = series("margules", t - 100), np.exp(2 * L * m_NaCl + Z * m_NaCl**2)
    A = K("H2O") * np.exp(M * (2 * x - 1) * x * x) / (phi(b_w, 2 * (y * a_w + c * a_x) - D * c) * P)
    B = phi(b_c, 2 * (c * a_c + y * a_x) + D * y) * P / (W * np.exp(2 * M * x * (1 - x) ** 2) * K("CO2"))
    B = B / ((1 + S / W) * G)
    y = (1 - B) * W / ((1 / A - B) * (W + S) + S * B)
    return B * (1 - y), y


def solve(T, P_MPa, m_NaCl, values, D_sign=1, most_steps=3000):
    """The molality of CO2 and y, or NaN. `D_sign` is 0 or -1 for the other readings of the term D."""
    x, y, going = np.zeros_like(T), np.zeros_like(T), np.arange(T.size)
    with np.errstate(all="ignore"):
        for _ in range(most_steps):
            new_x, new_y = whole_step(x[going], y[going], T[going], 10 * P_MPa[going], m_NaCl[going], values, D_sign)
            change = np.abs(new_x - x[going]) + np.abs(new_y - y[going])
            x[going], y[going] = (x[going] + new_x) / 2, (y[going] + new_y) / 2
            going = going[change > 1e-13]
            if not going.size:
                break
        x[going] = np.nan
        found = (x > 0) & (x < 1) & (y > 0) & (y < 1)
        return np.where(found, [x * (W + 2 * m_NaCl) / (1 - x), y], np.nan)
