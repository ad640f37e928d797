"""A freezing chain of nodes in double precision, stepped by two implicit stages that are each iterated to convergence.

Every node takes every step, on the freezing table as it is given. In J/m, a node holds

    H = capacity·u + ice_area·(X(background + u) − X(undisturbed)).
"""

from dataclasses import dataclass

import numpy as np

GAMMA = (2 / np.sqrt(np.pi) - np.sqrt(4 / np.pi - 1)) ** 2


@dataclass
class IteratedChain:
    """Arrays are [node] or [knot]. `background` and `undisturbed` are [(at the start, change per step), ...] in °C."""

    seconds: float
    wall_node: int
    radii: np.ndarray  # m
    capacity: np.ndarray  # J/m·K
    conductance: np.ndarray  # W/m·K to the next node outward
    advective_loss: np.ndarray  # W/m·K, without ice
    sink: np.ndarray  # W/m
    ice_area: np.ndarray  # m²
    melting_point: float
    kirchhoff_temperature: np.ndarray
    temperature: np.ndarray
    excess_enthalpy: np.ndarray
    ice_content: np.ndarray
    unfrozen_share: np.ndarray
    background: np.ndarray
    undisturbed: np.ndarray
    local: np.ndarray  # u, K
    steps_done: int = 0

    def look_up(self, table, kirchhoff):
        return np.interp(kirchhoff, self.kirchhoff_temperature, table)

    @property
    def kirchhoff(self):
        return [1, self.steps_done] @ self.background + self.local

    def beyond_undisturbed(self, table):
        """Each node's amount per metre of what the `table` gives per m³."""
        undisturbed = self.look_up(table, [1, self.steps_done] @ self.undisturbed)
        return self.ice_area * (self.look_up(table, self.kirchhoff) - undisturbed)

    def stiffness(self, unfrozen_share):
        differences = np.eye(len(self.radii)) - np.eye(len(self.radii), k=1)
        return differences.T @ np.diag(self.conductance) @ differences + np.diag(self.advective_loss * unfrozen_share)

    def _stage(self, known, load, stiffness):
        """u and H for which H = known + γ·Δt·f(u), by Newton's method on H."""
        knots = self.kirchhoff_temperature - ([1, self.steps_done + 1] @ self.background)[:, None]  # of u
        natural = self.look_up(self.excess_enthalpy, [1, self.steps_done + 1] @ self.undisturbed)
        enthalpies = self.capacity[:, None] * knots + self.ice_area[:, None] * (self.excess_enthalpy - natural)
        nodes = np.arange(len(known))
        gain = GAMMA * self.seconds * (self.sink - load * (nodes == 0))
        enthalpy = known
        for _ in range(100):
            above = (enthalpies < enthalpy[:, None]).sum(axis=1)
            slope = np.diff(knots)[nodes, above - 1] / np.diff(enthalpies)[nodes, above - 1]
            local = knots[nodes, above] + slope * (enthalpy - enthalpies[nodes, above])
            residual = known + gain - GAMMA * self.seconds * stiffness @ local - enthalpy
            if np.abs(residual).max() < 1e-3:
                return local, enthalpy
            enthalpy = enthalpy + np.linalg.solve(
                np.eye(len(nodes)) + GAMMA * self.seconds * stiffness * slope, residual
            )
        raise AssertionError("the reference has not converged")

    def _temperatures(self, local):
        """°C of the first node and of the wall. An interior conducts as if the wall were not frozen."""
        kirchhoff = [1, self.steps_done + 1] @ self.background + local
        wall = self.look_up(self.temperature, kirchhoff[self.wall_node])
        return np.array([wall + kirchhoff[0] - kirchhoff[self.wall_node], wall])

    def step(self, q_wall, power_ramp=0.0):
        """Returns the °C of the first node at the step's end, of that node on average, and of the wall at the end."""
        stiffness = self.stiffness(self.look_up(self.unfrozen_share, self.kirchhoff))
        start = self.capacity * self.local + self.beyond_undisturbed(self.excess_enthalpy)
        first, after_first = self._stage(start, q_wall - power_ramp * GAMMA / (1 - GAMMA), stiffness)
        self.local, _ = self._stage(start + (1 - GAMMA) / GAMMA * (after_first - start), q_wall + power_ramp, stiffness)
        at_end, wall = self._temperatures(self.local)
        mean = (1 - GAMMA) * self._temperatures(first)[0] + GAMMA * at_end
        self.steps_done += 1
        return at_end, mean, wall

    def ice_radius(self):
        """Where the ice that starts at the wall ends, in m. It is the wall's radius if there is none."""
        kirchhoff = self.kirchhoff[self.wall_node :]
        thawed = np.argmax(kirchhoff >= self.melting_point)
        around = slice(max(thawed - 1, 0), thawed + 1)
        return np.exp(np.interp(self.melting_point, kirchhoff[around], np.log(self.radii[self.wall_node :][around])))
