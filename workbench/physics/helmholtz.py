"""Span-Wagner's equation solved for a whole array at once. The coefficients are CoolProp's, handed in at run time."""

from typing import Any

import numpy as np

from workbench.physics.constants import PA_PER_MPA, Array

_MOST_STEPS = 25
_LAST_STEP = 1e-6  # taken without another evaluation, which leaves an error of about 1e-8


class Isotherms:
    """The residual Helmholtz energy at given temperatures, as a function of reduced density delta."""

    def __init__(self, equation: dict[str, Any], T: Array) -> None:
        reducing = equation["STATES"]["reducing"]
        self.critical_density = reducing["rhomolar"] * equation["molar_mass"] / 1000  # g/cm3
        self.pressure_unit = reducing["rhomolar"] * equation["gas_constant"] * T / PA_PER_MPA
        self.tau = tau = reducing["T"] / T
        families = {
            family["type"].removeprefix("ResidualHelmholtz"): {
                key: np.array(value)[:, None] for key, value in family.items() if isinstance(value, list)
            }
            for family in equation["alphar"]
        }
        power, self.bell, self.cusp = (families[name] for name in ("Power", "Gaussian", "NonAnalytic"))
        # Terms that share their dependence on density are summed once, here.
        (self.d, self.decay), group = np.unique(
            np.c_[power["d"], power["l"]].T.astype(int), axis=1, return_inverse=True
        )
        ln_tau, members = np.log(tau), group.ravel() == np.arange(self.d.size)[:, None]
        self.power_factor = (members * power["n"].T) @ np.exp(power["t"] * ln_tau)
        bell, cusp = self.bell, self.cusp
        self.bell_factor = bell["n"] * np.exp(bell["t"] * ln_tau - bell["beta"] * (tau - bell["gamma"]) ** 2)
        self.cusp_factor = cusp["n"] * np.exp(-cusp["D"] * (tau - 1) ** 2)

    def energy(self, delta: Array, rows: Any) -> tuple[Array, Array]:
        """Gives the residual Helmholtz energy alpha_r and Z - 1, for these rows of the temperatures."""
        powers = np.ones((self.d.max() + 1, delta.size))
        for n in range(1, len(powers)):
            powers[n] = powers[n - 1] * delta
        damping = np.exp(-powers[: self.decay.max() + 1])
        damping[0] = 1
        terms = self.power_factor[:, rows] * powers[self.d] * damping[self.decay]
        energy, slope = terms.sum(axis=0), self.d @ terms - self.decay @ (terms * powers[self.decay])

        bell, offset = self.bell, delta - self.bell["epsilon"]
        terms = self.bell_factor[:, rows] * powers[bell["d"].ravel().astype(int)] * np.exp(-bell["eta"] * offset**2)
        energy += terms.sum(axis=0)
        slope += (terms * (bell["d"] - 2 * bell["eta"] * delta * offset)).sum(axis=0)

        cusp, offset = self.cusp, delta - 1
        ln_square = np.log(offset**2)
        bend, wall = cusp["A"] * np.exp(ln_square / (2 * cusp["beta"])), cusp["B"] * np.exp(cusp["a"] * ln_square)
        theta = 1 - self.tau[rows] + bend
        distance = theta**2 + wall
        terms = self.cusp_factor[:, rows] * delta * np.exp(cusp["b"] * np.log(distance) - cusp["C"] * offset**2)
        growth = 2 * (theta * bend / cusp["beta"] + cusp["a"] * wall) / (offset * distance)
        slope += (terms * (1 + delta * (cusp["b"] * growth - 2 * cusp["C"] * offset))).sum(axis=0)
        return energy + terms.sum(axis=0), slope

    def solve(self, P: Array, guess: Array) -> tuple[Array, Array]:
        """Finds fugacity and density by the secant method, or NaN where it does not converge.

        `guess` is a density in g/cm3, and must be on the right branch of the isotherm.
        """
        target, rows = P / self.pressure_unit, np.arange(P.size)
        fugacity, density = np.full(P.size, np.nan), np.full(P.size, np.nan)
        last = guess / self.critical_density
        last_residual = last * (1 + self.energy(last, slice(None))[1]) - target
        delta = last * (1 - 1e-4 * np.sign(last_residual))
        for _ in range(_MOST_STEPS):
            energy, excess = self.energy(delta, rows if rows.size < P.size else slice(None))
            residual = delta * (1 + excess) - target[rows]
            step = residual * (delta - last) / (residual - last_residual)
            done = np.abs(step) < _LAST_STEP * delta
            fugacity[rows[done]] = (delta * np.exp(energy + excess - residual / delta) * self.pressure_unit[rows])[done]
            density[rows[done]] = (delta - step)[done] * self.critical_density
            going = ~done & np.isfinite(step)
            rows, last, last_residual = rows[going], delta[going], residual[going]
            delta = last - np.clip(step[going], -0.3 * last - 0.01, 0.3 * last)
            if not rows.size:
                break
        return fugacity, density
