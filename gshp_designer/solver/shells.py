"""The shells of all segments: their modes, their calibration and the heat that they hand to the grid."""

import math
from functools import lru_cache

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.physics.plumbing import Plumbing
from gshp_designer.project.dates import DAY
from gshp_designer.solver.calibration import PlaneResponse, end_relief
from gshp_designer.solver.grid import Grid
from gshp_designer.solver.hosts import Hosts
from gshp_designer.solver.kernels.modes import MODES_AT_ONCE, Modes, transform
from gshp_designer.solver.radial import SINK_WIDTH, Radial, build_radial, shell_radii
from gshp_designer.solver.site import Segments

_FORGOTTEN = 1e-5  # a mode with less than this left after a step acts as a plain resistance


def runs_of(kinds: Ints) -> Ints:
    """The stretches of equal values, as [run, (first, end, value)]."""
    firsts = np.append(0, np.flatnonzero(np.diff(kinds)) + 1)
    return np.column_stack([firsts, np.append(firsts[1:], len(kinds)), kinds[firsts]])


class Shells:
    """Arrays are [row, borehole], or [mode or node, segment] with the segments counted row by row."""

    CARRIED = ("amplitudes", "pending", "handed", "_felt", "_flow_class", "_lattice_error")

    def __init__(
        self, grid: Grid, hosts: Hosts, segments: Segments, count: int, seconds: float, plumbing: Plumbing
    ) -> None:
        """`count` shells to a segment, in steps of `seconds`."""
        self.seconds = seconds
        self._grid, self._hosts, self._segments = grid, hosts, segments
        radii, radius_class = np.unique(segments.radius, return_inverse=True)
        nodes = [shell_radii(radius, grid.cell, count) for radius in radii]
        self.nodes = np.array(nodes)[radius_class]  # [borehole, shell + 1], m
        self.kind: Ints = hosts.material * len(radii) + radius_class
        self.radials: list[Radial] = []  # [kind]
        self.responses: list[PlaneResponse] = []  # [material]
        for rock, flow in hosts.materials:
            conductivity, capacity = rock.plan_conductivity, rock.heat_capacity
            self.responses.append(PlaneResponse(grid, rock, flow))
            self.radials += [
                build_radial(each, grid.cell, conductivity, capacity, math.hypot(*flow), plumbing.interior(radius))
                for each, radius in zip(nodes, radii, strict=True)
            ]
        self.wall, self.material = self.radials[0].wall, hosts.material
        self._steady_drop = np.array([radial.steady_drop[0] for radial in self.radials])
        self._to_nodes = np.array([radial.to_nodes for radial in self.radials])
        self._to_modes = np.array([radial.to_modes for radial in self.radials])
        self.modes = self._stepped_modes()

        diffusivity = hosts.conductivity / hosts.heat_capacity
        # Blurring by σ makes heat arrive σ²/2α early at a neighbour; handing it over that much later cancels this.
        self._lag = np.maximum((SINK_WIDTH * grid.cell) ** 2 / (2 * diffusivity), DAY)
        self._lattice_error, self._end_relief = self._calibrate(diffusivity)
        self._flow_class, self._usual_error = hosts.flow_class, self._lattice_error.copy()
        self._other_responses: dict[tuple[int, ...], PlaneResponse] = {}
        # The lattice's error lies in its shortest waves, so it builds up at their rate.
        carried = hosts.speed / hosts.heat_capacity
        rate = 4 * diffusivity / grid.cell**2 + 2 * carried / grid.cell
        self._felt_within = lru_cache(8)(lambda seconds: -np.expm1(-rate * seconds))
        self._felt = np.zeros_like(segments.length)  # W/m

        self.amplitudes = np.zeros((self.wall + count, segments.length.size))
        self.pending = np.zeros_like(segments.length)  # J/m drawn from the shells but not yet from the grid
        self.handed = np.zeros_like(segments.length)  # W/m

    def _stepped_modes(self) -> Modes:
        exponent = self.seconds * np.array([radial.rate for radial in self.radials])
        decay, mean_decay = np.exp(-exponent), -np.expm1(-exponent) / exponent
        steady = np.array([radial.drawn_gain for radial in self.radials])
        return Modes(
            runs=runs_of(self.kind.ravel()),
            decay=decay,
            gain=(1 - decay) * steady,
            tilt_gain=(1 + decay - 2 * mean_decay) * steady,
            mean_decay=mean_decay,
            sink_gain=np.array([radial.sink_gain for radial in self.radials]),
            lasting=MODES_AT_ONCE * -(-(decay > _FORGOTTEN).sum(axis=1) // MODES_AT_ONCE),
            at_wall=self._to_nodes[:, self.wall].copy(),
            has_interior=self.wall > 0,
        )

    def _calibrate(self, diffusivity: Floats) -> tuple[Floats, Floats]:
        """K per W/m that shells and grid together miss of the steady plane response, and that the ends take off it."""
        grid, segments, hosts = self._grid, self._segments, self._hosts
        missing = np.zeros_like(diffusivity)
        for material, response in enumerate(self.responses):
            missing[hosts.material == material] = self._missed(response, hosts.material == material)
        relief = np.zeros_like(missing)
        ends = np.clip(grid.z_edges[segments.rows.start : segments.rows.stop + 1, None], segments.top, segments.bottom)
        upright = (
            diffusivity
            * np.array([each.conductivities[2] / each.plan_conductivity for each in hosts.rocks])[hosts.rock]
        )
        for kind in () if grid.is_slab else np.unique(self.kind):
            row, borehole = np.nonzero(self.kind == kind)
            spans = np.column_stack([ends[row, borehole], ends[row + 1, borehole]])
            top, bottom = segments.top[borehole], segments.bottom[borehole]
            floor = segments.floor[borehole] * hosts.conductivity[0, borehole]
            radial, along_axis = self.radials[kind], upright[row[0], borehole[0]]
            relief[row, borehole] = end_relief(radial, along_axis, spans, top, bottom, floor)
        return missing, relief

    def _missed(self, response: PlaneResponse, chosen: Bools) -> Floats:
        segments, (row, borehole) = self._segments, np.nonzero(chosen)
        points, radius = segments.points[np.minimum(row, len(segments.points) - 1), borehole], segments.radius[borehole]
        missing = response.exact_around(radius) - response.on_lattice(points, points)
        missing -= self._steady_drop[self.kind[chosen]]
        tilted, heights = segments.direction[borehole, :2].any(axis=1), np.diff(self._grid.z_edges)[segments.rows]
        for level in np.unique(row[tilted]):
            some = tilted & (row == level)
            missing[some] += response.missed_by_tilt(radius[some], segments.direction[borehole[some]], heights[level])
        return missing

    def follow_flow(self, flow: Floats) -> None:
        """Keep the steady response exact where the `flow` [row, borehole, 2] is no longer the hosts' own."""
        hosts, before = self._hosts, self._flow_class
        self._flow_class = now = hosts.classify(flow)
        is_usual, changed = (now == hosts.flow_class).all(axis=2), (now != before).any(axis=2)
        self._lattice_error[is_usual] = self._usual_error[is_usual]
        keys = np.dstack([hosts.rock, now])
        for key in np.unique(keys[changed & ~is_usual], axis=0):
            chosen = changed & ~is_usual & (keys == key).all(axis=2)
            if tuple(key) not in self._other_responses:
                response = PlaneResponse(self._grid, hosts.rocks[key[0]], hosts.flow_in(now)[chosen][0])
                self._other_responses[tuple(key)] = response
            self._lattice_error[chosen] = self._missed(self._other_responses[tuple(key)], chosen)

    def step_response(self) -> Floats:
        """The `response` of a `Plant` whose walls are all unfrozen."""
        modes = self.modes
        steady, rate = np.array([[radial.drawn_gain, radial.rate] for radial in self.radials]).swapaxes(0, 1)
        on_average = np.array([(1 - modes.mean_decay) * steady, -modes.tilt_gain / (self.seconds * rate)])
        at_end = np.array([modes.gain, modes.tilt_gain])
        return np.asarray(np.sum([at_end, on_average, at_end * modes.at_wall], axis=3).take(self.kind.ravel(), axis=2))

    def correction(self) -> Floats:
        """K to add to the grid's reading at each wall, so that it and the shells make the exact response."""
        return self._end_relief * self.handed - self._lattice_error * self._felt

    def hand_over(self, seconds: float) -> None:
        """Set the W/m that the grid loses, and the shells regain, for the next `seconds`."""
        self.handed = self.pending / self._lag
        self.pending -= self.handed * seconds
        self._felt += self._felt_within(seconds) * (self.handed - self._felt)

    def local(self) -> Floats:
        """The local part of the potential, K, as [shell, segment]."""
        return transform(self._to_nodes, self.kind.ravel(), self.amplitudes)[self.wall :]

    def at_nodes(self, segments: Ints) -> Floats:
        """The same as [node, segment], with the interior."""
        return transform(self._to_nodes, self.kind.ravel()[segments], self.amplitudes.take(segments, axis=1))

    def set_nodes(self, segments: Ints, local: Floats) -> None:
        self.amplitudes[:, segments] = transform(self._to_modes, self.kind.ravel()[segments], local)
