"""The properties of the heat carrier fluid, tabulated from the correlations of SecondaryCoolantProps."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.plant.exchanger import Fluid

FLUID_TEMPERATURES = np.linspace(-40, 100, 281)
"""The temperatures in °C, called knots, at which all that depends on the fluid's temperature is tabulated."""


@dataclass(frozen=True)
class FluidTable:
    """A fluid's properties at the `FLUID_TEMPERATURES`, as [knot].

    Below the `freezing_point` and above the `max_temperature` of the correlations, they keep their last value.
    """

    freezing_point: float  # °C
    max_temperature: float  # °C
    density: Floats  # kg/m³
    specific_heat: Floats  # J/kg·K
    viscosity: Floats  # dynamic, Pa·s
    conductivity: Floats  # W/m·K

    @property
    def heat_capacity(self) -> Floats:
        """The volumetric heat capacity ρ·c_p, in J/m³K."""
        return self.density * self.specific_heat


def _correlations(fluid: Fluid) -> Any:
    """The fluid as SecondaryCoolantProps has it, which a project without a flow need not import."""
    from scp.ethyl_alcohol import EthylAlcohol
    from scp.ethylene_glycol import EthyleneGlycol
    from scp.methyl_alcohol import MethylAlcohol
    from scp.propylene_glycol import PropyleneGlycol
    from scp.water import Water

    if fluid.antifreeze == "none" or not fluid.concentration:
        return Water()
    mixtures = {
        "ethylene_glycol": EthyleneGlycol,
        "propylene_glycol": PropyleneGlycol,
        "ethanol": EthylAlcohol,
        "methanol": MethylAlcohol,
    }
    return mixtures[fluid.antifreeze](fluid.concentration)


@lru_cache(maxsize=16)
def fluid_table(fluid: Fluid) -> FluidTable:
    """The properties of water, or of its mixture with an antifreeze."""
    medium = _correlations(fluid)
    temperatures = np.clip(FLUID_TEMPERATURES, medium.t_min, medium.t_max).tolist()
    return FluidTable(
        freezing_point=medium.t_min,
        max_temperature=medium.t_max,
        density=np.array([medium.density(t) for t in temperatures]),
        specific_heat=np.array([medium.specific_heat(t) for t in temperatures]),
        viscosity=np.array([medium.viscosity(t) for t in temperatures]),
        conductivity=np.array([medium.conductivity(t) for t in temperatures]),
    )
