"""Freezing shells in tiles, against chains whose stages are iterated to convergence in double precision."""

from types import SimpleNamespace

import numpy as np
import pytest

from gshp_designer.physics.borehole.pipes import Interior
from gshp_designer.physics.ground.freezing import freezing_tables
from gshp_designer.project.series.schedule import POWER, STILL
from gshp_designer.project.site.rock import Rock
from gshp_designer.solver.borehole.radial import build_radial_model, shell_radii
from gshp_designer.solver.ice.background import BackgroundInterpolator, BackgroundTemperature
from gshp_designer.solver.ice.enthalpy_tables import enthalpy_tables
from gshp_designer.solver.ice.tiles import ShellTiles
from gshp_designer.solver.kernels import frozen_shells, shell_ice, shell_tiles, tile_loops
from gshp_designer.solver.kernels.modes import PER_LOAD, PER_RAMP
from tests.references.iterated_step import IteratedChain
from tests.solver.kernels import borefield as b
from tests.solver.kernels.checking import ROCKS, TABLES, checks, look_up

CHOSEN = np.array([4, 7, 10, 13])  # all that the circuit with an equal load has; a segment's rock is its kind
IS_CHOSEN = np.isin(np.arange(b.LENGTH.size), CHOSEN)
CELL_WIDTH = 1.5
INTERIOR = Interior(capacity=np.array([8e3, 4e3, 2e4, 2e4, 1e4]), conductance=np.array([120.0, 60, 50, 70]))
NO_BLOCKAGE = np.array([np.zeros(b.LENGTH.size), np.full(b.LENGTH.size, np.log(0.06))])
with_and_without_interior = pytest.mark.parametrize("interior", [None, INTERIOR], ids=["no interior", "interior"])


class Field:
    """The small borefield with real shells, as tiles and as iterated chains. Its modes are its nodes."""

    def __init__(self, interior, step_count, rocks=ROCKS, undisturbed=(2.0, -0.2, 1.0, -0.7), flow=2.0, wall=-2.5):
        """The wall starts so many K from the background. By default, two segments lie in naturally frozen ground."""
        rng = np.random.default_rng(1)
        count = b.LENGTH.size
        self.step_count = step_count
        self.tables = tables = freezing_tables(rocks)
        radii = shell_radii(0.06, CELL_WIDTH, 28)
        radials = [
            build_radial_model(radii, CELL_WIDTH, rock.conductivity, rock.heat_capacity, flow, interior)
            for rock in rocks[:2]
        ]
        self.wall_node = wall_node = radials[0].wall_node
        in_nodes = np.maximum(np.arange(wall_node + 28) - wall_node, 0)
        self.local = np.outer(
            np.log(radii[in_nodes] / 1.0).clip(max=0) / np.log(0.06), rng.uniform(0.7, 1, count) * wall
        )
        shells = SimpleNamespace(
            materials=SimpleNamespace(rock=b.KIND, rocks=rocks),
            materials_version=0,
            kind=b.KIND,
            radials=radials,
            wall_node=wall_node,
            shell_count=28,
            node_radii=radii[None],
            step_seconds=b.SECONDS,
            modes=b.make_modes(b.make_chains(wall_node), b.KIND),
            q_to_grid=np.full(count, 12.0),
            pending_heat=np.zeros(count),
            to_nodes=lambda _, local: np.copyto(local, self.local),
            from_nodes=lambda _, local: np.copyto(self.local, local),
        )
        self.shells = shells
        self.interpolator = BackgroundInterpolator(CELL_WIDTH, shells)
        ground = np.full(count, 5.0)
        ground[CHOSEN] = undisturbed
        days = step_count / 24
        rings = np.outer([0.8, 1.0, 1.5], np.ones(count))
        self.backgrounds = (
            BackgroundTemperature(ground, rings, np.full(count, 0.1), np.full(count, -0.05)),
            BackgroundTemperature(
                ground - 0.1 * days,
                rings - rng.uniform(0, 0.1 * days, rings.shape),
                np.full(count, 0.1 - 0.05 * days),
                np.full(count, -0.05),
            ),
        )
        before, after = (
            (self.interpolator.smooth_part(at) + self.interpolator.corrections(at))[in_nodes] for at in self.backgrounds
        )
        # The shares that may freeze are among those that the tables have.
        areas = np.column_stack([radials[kind].capacity / rocks[kind].heat_capacity for kind in b.KIND])
        ice_area = areas * rng.integers(170, 241, areas.shape) / 240
        ice_area[:wall_node] = ice_area[-4:] = 0
        self.chains = [
            IteratedChain(
                b.SECONDS, wall_node, radii[in_nodes], radial.capacity, radial.conductance, radial.advective_loss,
                12.0 * radial.sink_share, ice_area[:, s], *(table[b.KIND[s]] for table in (
                    tables.melting_point, tables.kirchhoff_temperature, tables.temperature, tables.excess_enthalpy,
                    tables.ice_content, tables.unfrozen_share,
                )),
                background=np.array([before[:, s], (after[:, s] - before[:, s]) / step_count]),
                undisturbed=np.array([ground[s], -0.1 / 24]),
                local=self.local[:, s].copy(),
            )
            for s in CHOSEN
            for radial in [radials[b.KIND[s]]]
        ]  # fmt: skip
        self.excess_enthalpy = np.zeros_like(self.local)
        self.excess_enthalpy[:, CHOSEN] = self.of_chains(lambda chain: chain.beyond_undisturbed(chain.excess_enthalpy))
        self.tiles = ShellTiles(shells, tables, ice_area, b.LENGTH.ravel(), np.full(count, 1.0))

    def of_chains(self, value_of):
        return np.column_stack([value_of(chain) for chain in self.chains])

    def fill(self, blockage=NO_BLOCKAGE):
        arguments = (IS_CHOSEN, self.interpolator, self.backgrounds, self.step_count, self.excess_enthalpy, blockage)
        return self.tiles.fill(*arguments)

    def run(self, loads, frozen):
        """The output of the compiled time loop, under these `loads` in W/m."""
        chains = b.make_chains(self.wall_node)
        network = b.make_network(chains)
        demand = b.make_demand(
            [[STILL, POWER]] * len(loads), [[0, q * network.circuits.total_length[1]] for q in loads]
        )
        nothing = np.zeros((b.NODES, b.LENGTH.size))
        return b.run(chains, network, nothing.copy(), nothing[:2], nothing[0], demand, frozen)

    def iterate(self, loads):
        """The chains' fluid [step, borehole], wall [step, chosen], ice radius [step] and ice volume [step]."""
        length = b.LENGTH.sum(axis=0)
        rows = []
        for q_wall in loads:
            first_node = np.zeros(b.LENGTH.size)
            first_node[CHOSEN], _, wall = self.of_chains(lambda chain, q=q_wall: chain.step(q))
            fluid = b.by_borehole(first_node) / length - q_wall * (b.R_B_STEADY + b.R_FLOW_DEPENDENT * length)
            ice = self.of_chains(lambda chain: chain.beyond_undisturbed(chain.ice_content)).sum(axis=0)
            radius = min(max(chain.ice_radius() for chain in self.chains), 1.0)
            rows.append((fluid[b.CIRCUIT == 1], wall, radius, ice @ b.LENGTH.ravel()[CHOSEN]))
        return map(np.array, zip(*rows, strict=True))


@checks(frozen_shells, "lines_at")
def test_the_tables_over_enthalpy_follow_the_freezing_tables_within_a_quarter_of_an_interval():
    rng = np.random.default_rng(0)
    rock = np.arange(16) % 3
    heat_capacity = np.array([rock.heat_capacity for rock in ROCKS])
    tables = enthalpy_tables(TABLES, heat_capacity, rock, np.full((1, 16), 1e5), rng.uniform(0, 0.035, (1, 16)))
    zero = np.array([-0.3, 0, 0])[rock]
    for kirchhoff in (*rng.uniform(-2, 1, (30, 16)), *rng.uniform(-150, 50, (5, 16))):
        excess, temperature = (
            np.array([look_up(table, *pair) for pair in zip(rock, kirchhoff, strict=True)])
            for table in (TABLES.excess_enthalpy, TABLES.temperature)
        )
        enthalpy = kirchhoff - zero + tables.ice_area[0] * excess / 1e5
        for table, expected in ((tables.ground, kirchhoff - zero), (tables.wall, temperature)):
            intercept, slope, _, _ = frozen_shells.lines_at(table, tables.intervals, tables.first_row[0], enthalpy)
            assert intercept + slope * enthalpy == pytest.approx(
                expected, abs=0.25 / frozen_shells.INTERVALS_PER_KELVIN
            )


@checks(shell_ice, "_state_after", "_drift", "_read_lines", "_solve_chain", "_solve_stage", "_keep_first_stage")
@checks(shell_ice, "_finish_second_stage", "_wall_lines", "_solve_tile", "_check_stage", "begin_tile", "correct_tile")
@checks(tile_loops, "_take_tiles", "_announce_round", "_run_round")
@checks(tile_loops, "begin_step", "_copy_frozen", "write_response", "correct_step")
@with_and_without_interior
def test_a_corrected_step_responds_to_its_load_and_its_ramp_as_the_iterated_one(interior):
    field = Field(interior, step_count=2)
    frozen = field.fill()._replace(tolerance=1e-3)
    zero_load = np.full((3, b.LENGTH.size), 7.0)
    response = np.ones((3, 2, b.LENGTH.size))
    q_wall, ramp = np.zeros((2, b.LENGTH.size))
    rows = 3 if interior else 2  # without an interior, the first node is the wall
    for step, loads in enumerate(([[90, 60, -40, 75], [-9, 5, 4, 0]], [[-70, 80, 120, 20], [6, -12, 0, 7]])):
        q_wall[CHOSEN], ramp[CHOSEN] = loads
        with np.errstate(all="ignore"):  # the first step has no error to check
            tile_loops.begin_step(frozen, step, *np.zeros((2, 2)))
        passes = 1
        while tile_loops.correct_step(frozen, step, passes, q_wall, ramp):
            passes += 1
        tile_loops.write_response(frozen, True, zero_load, response)

        assert 1 < passes < tile_loops.MAX_PASSES
        found = zero_load - response[:, PER_LOAD] * q_wall - response[:, PER_RAMP] * ramp
        expected = [chain.step(q_wall[s], ramp[s]) for chain, s in zip(field.chains, CHOSEN, strict=True)]
        assert found[:rows, CHOSEN] == pytest.approx(np.transpose(expected)[:rows], abs=0.01)
        assert (found[:, ~IS_CHOSEN] == 7).all()


@checks(shell_ice, "outer_step_of", "_step_outer_nodes", "_innermost_front")
@checks(frozen_shells, "log_front_radius")
@checks(shell_tiles, "fill_tiles", "read_tiles")
@with_and_without_interior
def test_the_compiled_loop_steps_frozen_segments_as_the_iterated_step(interior):
    loads = [70.0, 90.0, -30.0, 50.0, 0.0, 0.0, 60.0, 60.0, 60.0, 20.0]  # the outer nodes' third step is short
    field = Field(interior, len(loads))
    before = field.excess_enthalpy.sum(axis=0)
    out = field.run(loads, field.fill())
    field.tiles.read(field.excess_enthalpy)

    fluid, wall, radius, volume = field.iterate(loads)
    assert out.segment_wall_temperature[:, CHOSEN] == pytest.approx(wall, abs=0.08)  # the step's tolerance
    assert out.fluid_temperature[:, b.CIRCUIT == 1] == pytest.approx(fluid, abs=0.03)
    assert out.ice[-1] == pytest.approx([radius[-1], volume[-1]], rel=0.01)
    assert out.ice[:, 1] == pytest.approx(volume, abs=0.03 * np.abs(volume).max())
    error = np.abs(field.local[:, CHOSEN] - field.of_chains(lambda chain: chain.local))
    assert np.sort(error, axis=0)[:-2].max() < 0.03  # at the front, a little heat makes much of a temperature
    excess = field.of_chains(lambda chain: chain.beyond_undisturbed(chain.excess_enthalpy)).sum(axis=0)
    assert field.excess_enthalpy.sum(axis=0)[CHOSEN] == pytest.approx(excess, rel=0.01)
    assert field.shells.pending_heat == pytest.approx(field.excess_enthalpy.sum(axis=0) - before)


@pytest.mark.parametrize("seed", range(6))
def test_any_curve_under_any_schedule_stays_with_the_iterated_step(seed):
    rng = np.random.default_rng(seed)
    curves = (
        {"kind": "exponential", "steepness": 10 ** rng.uniform(-0.3, 1.5)},
        {"kind": "linear", "freezing_range": 10 ** rng.uniform(-1.5, 0.5), "melting_point": -0.2},
    )
    soil = {"conductivity": rng.uniform(1, 2.5), "heat_capacity": 2.6e6, "porosity": rng.uniform(0.05, 0.45)}
    rocks = [Rock.model_validate(soil | {"freezing": curve}) for curve in curves]
    period = rng.integers(2, 16)
    loads = rng.uniform(40, 70) * (np.arange(96) % period < rng.integers(period // 2, period))
    field = Field(INTERIOR if seed % 2 else None, len(loads), rocks, rng.uniform(0.4, 1, 4), flow=0.0, wall=0.0)
    out = field.run(loads, field.fill())

    fluid, _, radius, volume = field.iterate(loads)
    assert volume.max() > 0.05
    error = out.fluid_temperature[:, b.CIRCUIT == 1] - fluid
    assert np.abs(error).max() < 0.1
    assert np.sqrt(np.mean(error**2)) < 0.03
    assert out.fluid_temperature[:, b.CIRCUIT == 1].min() == pytest.approx(fluid.min(), abs=0.05)
    assert out.ice.max(axis=0) == pytest.approx([radius.max(), volume.max()], rel=0.03)


@checks(shell_tiles, "read_blockage")
@with_and_without_interior
def test_ice_raises_the_steady_resistance_by_the_water_that_it_has_frozen(interior):
    field = Field(interior, step_count=1, undisturbed=(0.5, 0.1, 3.0, 0.0), flow=20.0)
    field.run([30.0], field.fill())
    log_radius, added = field.tiles.fronts()

    for chain, s in zip(field.chains, CHOSEN, strict=True):
        chain.step(30.0)
        load = (np.arange(len(chain.sink)) == chain.wall_node) - chain.sink / 12
        shares = (chain.look_up(chain.unfrozen_share, chain.kirchhoff), 1.0)
        frozen, thawed = (np.linalg.solve(chain.stiffness(share), load)[chain.wall_node] for share in shares)
        assert added[s] == pytest.approx(frozen - thawed, rel=0.02, abs=1e-6)
        assert np.exp(log_radius[s]) == pytest.approx(chain.ice_radius(), rel=0.01)
    assert added[CHOSEN].max() > 0.01


@checks(shell_tiles, "_set_conductances")
@pytest.mark.parametrize("radius", [0.06, 0.2, 0.75])
def test_the_wall_feels_the_whole_resistance_of_the_blockage(radius):
    field = Field(INTERIOR, step_count=1, flow=0.0)
    frozen = field.fill(np.outer([0.04, np.log(radius)], np.ones(b.LENGTH.size)))
    chain = field.chains[0]
    load = (np.arange(len(chain.sink)) == chain.wall_node) - chain.sink / 12
    without = np.linalg.solve(chain.stiffness(1.0), load)[chain.wall_node]
    chain.conductance = frozen.nodes[0, :, frozen_shells.CONDUCTANCE, CHOSEN[0]].astype(float) / frozen.stage_seconds
    assert np.linalg.solve(chain.stiffness(1.0), load)[chain.wall_node] - without == pytest.approx(0.04, rel=1e-3)
