"""The time loop of unfrozen shells against matrix exponentials, with all of a step's equations in one root finder."""

import numpy as np
import pytest

from gshp_designer.physics.fluids import FLUID_TEMPERATURES
from gshp_designer.project.series.schedule import BUILDING, POWER, STILL, TEMPERATURE
from gshp_designer.solver.borehole.grouping import spans_of
from gshp_designer.solver.kernels import circuits, modes, power_ramp, steps
from gshp_designer.solver.kernels.circuits import INLET, INLET_COLUMN, MEAN_FLUID, OUTLET_COLUMN, WALL
from tests.solver.kernels import borefield as b
from tests.solver.kernels.checking import checks, solve

LOADS = (2500.0, 600.0, 400.0)  # heating, hot water and cooling, W
LENGTH = b.LENGTH.ravel()
BOREHOLE = np.tile(np.arange(6), 3)  # [segment]
BOREHOLE_LENGTH = b.LENGTH.sum(axis=0)


class Reference:
    """The borefield's nodes, and the plain equations of its fluid."""

    def __init__(self, wall_node=0, held=MEAN_FLUID, max_power=np.inf, per_kelvin=0.0):
        rng = np.random.default_rng(1)
        self.chains = b.make_chains(wall_node)
        self.network = b.make_network(self.chains, held, max_power, per_kelvin)
        self.held = held
        self.max_power = max_power
        self.per_kelvin = per_kelvin
        self.is_ramp_limited = False  # by the maximum power, in the last step that had a ramp
        self.nodes = rng.normal(size=(b.NODES, LENGTH.size))
        self.background = rng.normal([[10], [0]], 1, (2, LENGTH.size))
        self.q_to_grid = rng.uniform(-10, 30, LENGTH.size)

    def after_step(self, q_wall, ramp):
        """The nodes [(at the end, mean), node, segment]."""
        loads = zip(b.KIND, self.nodes.T, q_wall, ramp, self.q_to_grid, strict=True)
        return np.stack([self.chains[kind].step(*load) for kind, *load in loads], axis=2)

    def fluid_equations(self, circuit, first_node, q_wall, fluid, inlet):
        """The residuals of a circuit's equations, and its values by name. `fluid` is [borehole]."""
        loops = b.LOOPS[circuit]
        boreholes = circuit == b.CIRCUIT
        segments = boreholes[BOREHOLE] & (LENGTH > 0)
        power = b.by_borehole(q_wall)
        total = power[boreholes].sum()
        mean_fluid = np.average(fluid[boreholes], weights=BOREHOLE_LENGTH[boreholes])
        growth = np.exp(self.per_kelvin * (mean_fluid - 10))
        delta_t = 2 * growth * b.HALF_DELTA_T[circuit] * power
        # By how much each segment is warmer than its borehole's fluid allows.
        beyond_fluid = first_node - b.R_B_STEADY[BOREHOLE] * q_wall
        beyond_fluid -= (fluid + growth * b.R_FLOW_DEPENDENT * power)[BOREHOLE]
        outlet = inlet + delta_t[boreholes].sum() / len(loops)
        if self.network.circuits.equal_load[circuit]:
            residuals = [*np.diff(q_wall[segments]), *b.by_borehole(beyond_fluid)[boreholes]]
            residuals.append((inlet + outlet) / 2 - mean_fluid)
        else:
            residuals = [*beyond_fluid[segments]]
            for loop in loops:
                residuals += [*(inlet + np.cumsum(delta_t[loop]) - delta_t[loop] / 2 - fluid[loop])]
        wall = np.average(first_node[segments], weights=LENGTH[segments])
        return residuals, {"power": total, "outlet": outlet, MEAN_FLUID: mean_fluid, INLET: inlet, WALL: wall}

    def constant_load(self, circuit, control, target, background):
        """One circuit's W/m [segment] and fluid [borehole] for a step, and its values by name."""
        boreholes = circuit == b.CIRCUIT
        segments = boreholes[BOREHOLE] & (LENGTH > 0)

        def evaluate(unknowns):
            q_wall, fluid = np.zeros(LENGTH.size), np.zeros(len(b.CIRCUIT))
            q_wall[segments], fluid[boreholes] = np.split(unknowns[1:], [segments.sum()])
            first_node = background + self.after_step(q_wall, 0 * q_wall)[0, 0]
            residuals, values = self.fluid_equations(circuit, first_node, q_wall, fluid, unknowns[0])
            if control == TEMPERATURE:
                residuals.append(values[self.held] - target)
            elif control == BUILDING:
                cops = [np.interp(values["outlet"], FLUID_TEMPERATURES, table) for table in b.COP]
                residuals.append((values["power"] - np.dot(LOADS[:2], 1 - 1 / np.array(cops)) + LOADS[2]) / 1e3)
            else:
                residuals.append((values["power"] - target) / 1e3)
            return np.array(residuals), (q_wall, fluid, values)

        guess = np.full(1 + segments.sum() + boreholes.sum(), 5.0)
        q_wall, fluid, values = evaluate(solve(lambda unknowns: evaluate(unknowns)[0], guess))[1]
        if control == TEMPERATURE and abs(values["power"]) > self.max_power:
            return self.constant_load(circuit, POWER, np.sign(values["power"]) * self.max_power, background)
        return q_wall, fluid, values | {"is_held": control == TEMPERATURE}

    def ramped_load(self, circuit, q_constant, background_end, background_mean):
        """The W/m and the ramp with which the held temperature of a constant load holds at the end and on average."""
        segments = (circuit == b.CIRCUIT)[BOREHOLE] & (LENGTH > 0)
        to_fluid = b.R_B_STEADY + b.R_FLOW_DEPENDENT * BOREHOLE_LENGTH
        to_inlet = to_fluid + b.HALF_DELTA_T[circuit] * BOREHOLE_LENGTH
        resistance = {WALL: 0 * to_fluid, MEAN_FLUID: to_fluid, INLET: to_inlet}[self.held][BOREHOLE]
        # Under an equal load, all segments share one pair of unknowns, and one pair of equations.
        groups = segments[None] if self.network.circuits.equal_load[circuit] else np.diag(segments)[segments]

        def held(added, ramp):
            q_wall = q_constant + added
            end, mean = self.after_step(q_wall, ramp)[:, 0]
            both = [background_end + end - resistance * (q_wall + ramp), background_mean + mean - resistance * q_wall]
            return (both * LENGTH) @ groups.T

        wanted = held(0, 0 * q_constant)[0]
        unknowns = solve(lambda x: (held(*(x.reshape(2, -1) @ groups)) - wanted).ravel(), np.ones(2 * len(groups)))
        added, ramp = unknowns.reshape(2, -1) @ groups
        at_start = LENGTH @ (q_constant + added - ramp)
        share = np.interp(self.max_power, [abs(LENGTH @ q_constant), abs(at_start)], [0, 1])
        share = share if abs(at_start) > self.max_power else 1
        self.is_ramp_limited = share < 1
        return q_constant + share * added, share * ramp

    def compare(self, control, target, tolerance=1e-6):
        """Run the kernel and the reference through the same steps, and assert that they agree."""
        amplitudes = b.to_amplitudes(self.chains, b.KIND, self.nodes)
        demand = b.make_demand(control, target, LOADS)
        out = b.run(self.chains, self.network, amplitudes, self.background, self.q_to_grid, demand)
        loads, walls = [], []
        for step in range(len(control)):
            q_wall, wall = self._compare_step(out, step, demand, tolerance)
            loads.append(q_wall)
            walls.append(wall)
        days = np.split(walls, range(b.STEPS_PER_DAY, len(walls), b.STEPS_PER_DAY))
        assert out.segment_wall_temperature == pytest.approx(np.array(walls), abs=tolerance)
        assert out.min_wall_temperature == pytest.approx(np.array([day.min(axis=0) for day in days]), abs=tolerance)
        assert out.q_wall_sum == pytest.approx(np.sum(loads, axis=0), abs=10 * tolerance)
        assert amplitudes == pytest.approx(b.to_amplitudes(self.chains, b.KIND, self.nodes), abs=tolerance)
        return out

    def _compare_step(self, out, step, demand, tolerance):
        start, change = self.background
        end, mean = (start + change * (step + part) / len(demand.control) for part in (1, 0.5))
        q_wall, ramp = np.zeros((2, LENGTH.size))
        fluid = np.full(len(b.CIRCUIT), np.nan)
        for circuit in np.flatnonzero(demand.control[step] != STILL):
            boreholes = circuit == b.CIRCUIT
            q, temperatures, values = self.constant_load(
                circuit, demand.control[step, circuit], demand.target[step, circuit], end
            )
            inlet, outlet = values[INLET], values["outlet"]
            if values["is_held"]:
                constant = q
                q, circuit_ramp = self.ramped_load(circuit, constant, end, mean)
                ramp += circuit_ramp
                # The held temperature stays, and the others follow the added power.
                added = b.by_borehole(q - constant)
                to_wall = b.R_FLOW_DEPENDENT + b.R_B_STEADY / BOREHOLE_LENGTH
                temperatures += added * {MEAN_FLUID: 0, INLET: b.HALF_DELTA_T[circuit], WALL: -to_wall}[self.held]
                delta_t = 2 * b.HALF_DELTA_T[circuit] * (LENGTH @ q) / len(b.LOOPS[circuit])
                if self.held != INLET:
                    inlet += (
                        np.average(temperatures[boreholes], weights=BOREHOLE_LENGTH[boreholes]) - values[MEAN_FLUID]
                    )
                    inlet -= (delta_t - (outlet - values[INLET])) / 2
                outlet = inlet + delta_t
            q_wall += q
            fluid[boreholes] = temperatures[boreholes]
            found = out.circuit_values[step, circuit, [INLET_COLUMN, OUTLET_COLUMN]]
            assert found == pytest.approx([inlet, outlet], abs=tolerance)
        self.nodes = self.after_step(q_wall, ramp)[0]
        wall = end + self.nodes[self.chains[0].wall_node]
        is_still = np.isnan(fluid)
        if self.network.stores_heat:  # still fluid has its first nodes' temperature, weighted as when it flows
            resistance = self.network.response[0, 0] + b.R_B_STEADY[BOREHOLE]
            weights = np.where(self.network.common_fluid[BOREHOLE], 1 / resistance, 1)
            fluid[is_still] = (b.by_borehole(weights * (end + self.nodes[0])) / b.by_borehole(weights))[is_still]
        else:
            fluid[is_still] = (b.by_borehole(wall) / BOREHOLE_LENGTH)[is_still]
        assert out.power[step] == pytest.approx(b.by_borehole(q_wall), abs=1e3 * tolerance)
        assert out.fluid_temperature[step] == pytest.approx(fluid, abs=tolerance)
        assert out.wall_temperature[step] == pytest.approx(b.by_borehole(wall) / BOREHOLE_LENGTH, abs=tolerance)
        return q_wall, wall


@checks(steps, "_run", "_join_segments", "_sum_by_borehole", "_distribute_power", "_record_walls", "_record_boreholes")
@checks(modes, "remove_sink", "decay_step")
@checks(circuits, "solve_circuit", "_linearise", "_linearise_in_inlet")
@pytest.mark.parametrize("wall_node", [0, 4], ids=["no interior", "interior"])
def test_given_powers_and_building_loads(wall_node):
    control = [[POWER, POWER], [BUILDING, STILL], [STILL, BUILDING], [POWER, POWER], [POWER, STILL]]
    Reference(wall_node).compare(control, [[4000, 1500], [0, 0], [0, 0], [0, -900], [-2500, 0]])


@checks(power_ramp, "ramp_power")
@checks(modes, "apply_load")
@pytest.mark.parametrize(("held", "wall_node"), [(MEAN_FLUID, 4), (INLET, 0), (WALL, 0)])
def test_a_fixed_temperature_holds_at_the_end_of_a_step_and_on_average(held, wall_node):
    control = [[TEMPERATURE, TEMPERATURE], [POWER, STILL], [STILL, POWER], [TEMPERATURE, POWER], [POWER, TEMPERATURE]]
    Reference(wall_node, held).compare(control, [[2, 4], [900, 0], [0, 500], [15, 700], [-800, 1]])


@pytest.mark.parametrize(("sign", "first", "second"), [(1, 1, 5), (-1, 19, 13.49)], ids=["extraction", "injection"])
def test_a_fixed_temperature_keeps_to_its_maximum_power(sign, first, second):
    """The first step is at the maximum throughout. In the second, only its start would exceed it."""
    reference = Reference(max_power=3000)
    out = reference.compare([[TEMPERATURE, STILL]] * 2, [[first, 0], [second, 0]])
    powers = sign * out.power.sum(axis=1)
    assert powers[0] == pytest.approx(3000)
    assert powers[1] < 2990
    assert reference.is_ramp_limited


def test_the_fluid_has_the_properties_of_its_own_temperature():
    """They are iterated to 0.01 K, which leaves an error of about a millikelvin."""
    Reference(per_kelvin=-0.02).compare([[POWER, BUILDING], [POWER, POWER]], [[5000, 0], [-4000, 1500]], 2e-3)


@checks(modes, "transform")
def test_each_column_is_transformed_by_the_matrix_of_its_kind():
    rng = np.random.default_rng(2)
    matrices = rng.normal(size=(2, b.NODES + 2, b.NODES))
    columns = rng.normal(size=(b.NODES, len(b.KIND)))
    result = np.empty((b.NODES + 2, len(b.KIND)))
    modes.transform(matrices, spans_of(b.KIND), columns, result)
    assert result == pytest.approx(np.einsum("sij,js->is", matrices[b.KIND], columns))


@checks(modes, "advance_lag_filters")
def test_lag_filters_approach_a_constant_load_exponentially():
    rng = np.random.default_rng(3)
    time_constants = np.geomspace(0.5, 40, 5)
    lagged, coefficients = rng.normal(size=(2, 5, 7))
    load = rng.normal(size=7)
    expected = load + (lagged - load) * np.exp(-3 / time_constants)[:, None]
    for _ in range(3):
        total = modes.advance_lag_filters(lagged, load, -np.expm1(-1 / time_constants), coefficients)
    assert lagged == pytest.approx(expected)
    assert total == pytest.approx((coefficients * expected).sum(axis=0))
