"""Real roots of cubics, in closed form over whole arrays."""

import numpy as np

from workbench.physics.constants import Array


def outer_roots(c2: Array, c1: Array, c0: Array) -> tuple[Array, Array]:
    """Gives the smallest and largest real roots of z^3 + c2 z^2 + c1 z + c0. They are equal where there is only one."""
    shift = c2 / 3
    p = c1 / 3 - shift * shift
    q = shift * (c1 / 2 - shift * shift) - c0 / 2
    discriminant = q * q + p * p * p

    # Cardano's form, taking the cube root of the sum that does not cancel.
    u = np.cbrt(q + np.copysign(np.sqrt(np.abs(discriminant)), q))
    largest = u - np.divide(p, u, out=np.zeros_like(u), where=u != 0) - shift
    smallest = largest.copy()

    three = np.flatnonzero(discriminant < 0)
    radius = np.sqrt(-p[three])
    angle = np.arccos(np.clip(q[three] / radius**3, -1, 1)) / 3
    largest[three] = 2 * radius * np.cos(angle) - shift[three]
    smallest[three] = 2 * radius * np.cos(angle + 2 * np.pi / 3) - shift[three]
    return smallest, largest
