import numpy as np
import pytest
from pygfunction import pipes as reference
from pygfunction.media import Fluid as Medium

from gshp_designer.physics.borehole.multipole import MULTIPOLES, CrossSection
from gshp_designer.physics.borehole.pipes import ROUGHNESS, _film_resistance
from gshp_designer.physics.fluids import FLUID_TEMPERATURES, fluid_table
from gshp_designer.project.plant.exchanger import Fluid, Pipe

LAYOUTS = {
    "centred": [(0, 0)],
    "touching each other": [(-0.016, 0), (0.016, 0)],
    "touching the wall": [(-0.059, 0), (0.059, 0)],
    "uneven": [(-0.04, 0.01), (0.0, -0.035), (0.045, 0.0), (0.01, 0.05)],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("k_ground", "k_grout", "r_fp"), [(3.5, 0.7, 0.08), (1.0, 2.4, 0.01)])
def test_the_cross_section_is_pygfunctions(layout, k_ground, k_grout, r_fp):
    centres = LAYOUTS[layout]
    section = CrossSection(np.array(centres, float), 0.016, 0.075, k_ground, k_grout)
    inputs = (centres, 0.016, 0.075, k_ground, k_grout, r_fp)
    resistances, _ = reference.thermal_resistances(*inputs, J=MULTIPOLES)
    np.testing.assert_allclose(np.linalg.inv(section.conductances(r_fp)), resistances, atol=1e-6)

    fluid = np.arange(1.0, len(centres) + 1)
    angles = np.linspace(0.1, 6, 7)
    heat_flows = np.linalg.solve(resistances, fluid)
    wall = reference.multipole(
        *inputs, 0.0, heat_flows, MULTIPOLES, x_T=0.075 * np.cos(angles), y_T=0.075 * np.sin(angles)
    )
    np.testing.assert_allclose(section.at_wall(r_fp, angles) @ fluid, wall[1], atol=1e-4)


@pytest.mark.parametrize("flow", [1e-5, 2.5e-4, 2e-3])
def test_the_film_is_pygfunctions_from_laminar_to_turbulent_flow(flow):
    pipe = Pipe(diameter=0.032, wall=0.0029)
    ours = _film_resistance(pipe, fluid_table(Fluid(antifreeze="propylene_glycol", concentration=0.3)), flow)
    for temperature in range(-10, 60, 5):
        medium = Medium("MPG", 30, temperature)
        h = reference.convective_heat_transfer_coefficient_circular_pipe(
            flow * medium.rho, pipe.inner_radius, medium.mu, medium.rho, medium.k, medium.cp, ROUGHNESS
        )
        expected = 1 / (2 * np.pi * pipe.inner_radius * h)
        assert np.interp(temperature, FLUID_TEMPERATURES, ours) == pytest.approx(expected, rel=1e-6)
