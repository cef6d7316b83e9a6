"""Pitzer's coefficients for Na, K, Ca, Mg, Cl and SO4, from pitzer.dat of PHREEQC (US Geological Survey).

Appelo (2015), Appl. Geochem. 55, 62-71, fitted their dependence on temperature, to 200 C. With Tr = 298.15 K, a row is
a0 + a1 (1/T - 1/Tr) + a2 ln(T/Tr) + a3 (T - Tr) + a4 (T^2 - Tr^2) + a5 (1/T^2 - 1/Tr^2), less its trailing zeros.
"""

from typing import NamedTuple

Row = tuple[float, ...]


class Pair(NamedTuple):
    """A cation and an anion."""

    beta0: Row
    beta1: Row
    C_phi: Row
    beta2: Row = (0,)


PAIRS = {
    ("Na", "Cl"): Pair(
        beta0=(7.534e-2, 9598.4, 35.48, -5.8731e-2, 1.798e-5, -5e5),
        beta1=(0.2769, 1.377e4, 46.8, -6.9512e-2, 2e-5, -7.4823e5),
        C_phi=(1.48e-3, -120.5, -0.2081, 0, 1.166e-7, 11121),
    ),
    ("K", "Cl"): Pair(
        beta0=(0.04808, -758.48, -4.7062, 0.010072, -3.7599e-6),
        beta1=(0.2168, 0, -6.895, 2.262e-2, -9.293e-6, -1e5),
        C_phi=(-7.88e-4, 91.27, 0.58643, -1.298e-3, 4.9567e-7),
    ),
    ("Ca", "Cl"): Pair(
        beta0=(0.3159, 0, 0, -3.27e-4, 1.4e-7),
        beta1=(1.614, 0, 0, 7.63e-3, -8.19e-7),
        beta2=(-1.13, 0, 0, -0.0476),
        C_phi=(1.4e-4, -57, -0.098, -7.83e-4, 7.18e-7),
    ),
    ("Mg", "Cl"): Pair(
        beta0=(0.351, 0, 0, -9.32e-4, 5.94e-7),
        beta1=(1.65, 0, 0, -1.09e-2, 2.60e-5),
        C_phi=(0.00651, 0, 0, -2.50e-4, 2.418e-7),
    ),
    ("Na", "SO4"): Pair(
        beta0=(2.73e-2, 0, -5.8, 9.89e-3, 0, -1.563e5),
        beta1=(0.956, 2.663e3, 0, 1.158e-2, 0, -3.194e5),
        C_phi=(3.418e-3, -384, 0, -8.451e-4, 0, 5.177e4),
    ),
    ("K", "SO4"): Pair(
        beta0=(3.17e-2, 0, 0, 9.28e-4),
        beta1=(0.756, -1.514e4, -80.3, 0.1091),
        C_phi=(8.18e-3, -625, -3.30, 4.06e-3),
    ),
    ("Ca", "SO4"): Pair(
        beta0=(0,),
        beta1=(3.546, 0, 0, 5.77e-3),
        beta2=(-59.3, 0, 0, -0.443, -3.96e-6),
        C_phi=(0.114,),
    ),
    ("Mg", "SO4"): Pair(
        beta0=(0.2135, -951, 0, -2.34e-2, 2.28e-5),
        beta1=(3.367, -5.78e3, 0, -1.48e-1, 1.576e-4),
        beta2=(-32.45, 0, -3.236e3, 21.812, -1.8859e-2),
        C_phi=(2.875e-2, 0, -2.084, 1.1428e-2, -8.228e-6),
    ),
}

# Two ions of one sign.
THETA: dict[tuple[str, str], Row] = {
    ("Na", "K"): (-0.012,),
    ("Na", "Ca"): (9.22e-2, 0, 0, -4.29e-4, 1.21e-6),
    ("Na", "Mg"): (0.07,),
    ("K", "Ca"): (-5.35e-3, 0, 0, 3.08e-4),
    ("Ca", "Mg"): (0.007,),
    ("Cl", "SO4"): (0.03,),
}

# Two ions of one sign, and one of the other.
PSI: dict[tuple[str, str, str], Row] = {
    ("Na", "K", "Cl"): (-0.0015, 0, 0, 1.8e-5),
    ("Na", "Ca", "Cl"): (-1.48e-2, 0, 0, -5.2e-6),
    ("Na", "Mg", "Cl"): (-0.012, -9.51),
    ("K", "Ca", "Cl"): (-0.025,),
    ("K", "Mg", "Cl"): (-0.022, -14.27),
    ("Ca", "Mg", "Cl"): (-0.012,),
    ("Na", "K", "SO4"): (-0.010,),
    ("Na", "Ca", "SO4"): (-0.055, 17.2),
    ("Na", "Mg", "SO4"): (-0.015,),
    ("K", "Ca", "SO4"): (-0.0365,),
    ("K", "Mg", "SO4"): (-0.048,),
    ("Ca", "Mg", "SO4"): (0.024,),
    ("Cl", "SO4", "K"): (-1e-3,),
    ("Cl", "SO4", "Ca"): (-0.122, 0, 0, -1.21e-3),
    ("Cl", "SO4", "Mg"): (-0.008, 32.63),
}
