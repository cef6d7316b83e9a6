"""Constants and unit factors. Inside the package: K, MPa, cm3, mol, g."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

GAS_CONSTANT = 8.314462618  # J/(mol K), which is also cm3 MPa/(mol K)
ZERO_CELSIUS_K = 273.15
STANDARD_T_K = 298.15
SIXTY_F_K = ZERO_CELSIUS_K + 28 * 5 / 9  # of standard cubic feet and stock-tank barrels
BAR_PER_MPA = 10.0
PA_PER_MPA = 1e6
ATMOSPHERE_MPA = 0.101325
POUND_G, FOOT3_CM3, BARREL_CM3 = 453.59237, 28316.846592, 158987.294928
PERCENT = 100.0

WATER_G_MOL = 18.0153
# As the models' papers print it, so stored parameter sets depend on it. The reader converts with 1000 / WATER_G_MOL,
# which is 7e-6 more, so that units of mass and of moles give exactly the same mole fraction.
WATER_MOL_KG = 55.508
CO2_G_MOL = 44.0098
CO2_STP_CM3_MOL = 22260.5  # the real gas at 0 C and 1 atm, as in the IUPAC Solubility Data Series

# Critical points and acentric factors of the reference equations of state.
CO2_CRITICAL_K = 304.1282
CO2_CRITICAL_MPA = 7.3773
CO2_ACENTRIC = 0.22394
WATER_CRITICAL_K = 647.096
WATER_CRITICAL_MPA = 22.064
WATER_ACENTRIC = 0.34429
