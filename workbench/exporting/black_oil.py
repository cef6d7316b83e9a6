"""Brine and CO2 as a black oil: the brine is the oil. Volumes are ratios to those at 60 F and 1 atm, without CO2."""

import numpy as np

from workbench.physics import brine_properties, fluids
from workbench.physics.constants import ATMOSPHERE_MPA, CO2_G_MOL, SIXTY_F_K, WATER_G_MOL, Array

_SURFACE = (np.array([SIXTY_F_K]), np.array([ATMOSPHERE_MPA]))


class BlackOil:
    """Black-oil properties at one temperature and salinity. Pressures are MPa, densities g/cm3 and viscosities cP."""

    def __init__(self, T: float, m_NaCl: float) -> None:
        self.T, self.m_NaCl = T, m_NaCl
        self.brine_density = brine_properties.density(*_SURFACE, m_NaCl).item()
        self.water_density = fluids.liquid_water(*_SURFACE).density.item()
        self.co2_density = fluids.co2(*_SURFACE).density.item()
        self._brine_cm3 = brine_properties.brine_mass(m_NaCl) / self.brine_density  # that hold a kg of water
        self._co2_cm3_mol = CO2_G_MOL / self.co2_density

    def _isotherm(self, P: Array) -> Array:
        return np.full_like(P, self.T)

    def Rs(self, m_CO2: Array) -> Array:
        """Gives the solution gas-oil ratio: the surface volume of dissolved CO2 over that of the brine."""
        return m_CO2 * self._co2_cm3_mol / self._brine_cm3

    def Rv(self, y_H2O: Array) -> Array:
        """Gives the vaporised oil-gas ratio: the surface volume of the brine that held the vapour over that of CO2."""
        return y_H2O / (1 - y_H2O) * WATER_G_MOL / 1000 * self._brine_cm3 / self._co2_cm3_mol

    def Bo(self, P: Array, m_CO2: Array) -> Array:
        """Gives the oil formation volume factor: the volume of brine with CO2 at P over its surface volume."""
        return brine_properties.volume(self._isotherm(P), P, self.m_NaCl, m_CO2) / self._brine_cm3

    def Bg(self, P: Array) -> Array:
        """Gives the gas formation volume factor: the volume of dry CO2 at P over that at the surface."""
        return self.co2_density / fluids.co2(self._isotherm(P), P).density

    def brine_viscosity(self, P: Array) -> Array:
        """Gives the viscosity of the brine in cP, ignoring dissolved CO2."""
        T = self._isotherm(P)
        return fluids.viscosity("Water", T, P) * brine_properties.relative_viscosity(T, self.m_NaCl)

    def gas_viscosity(self, P: Array) -> Array:
        """Gives the viscosity of dry CO2 in cP."""
        return fluids.viscosity("CO2", self._isotherm(P), P)
