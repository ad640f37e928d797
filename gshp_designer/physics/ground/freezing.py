"""Freezing curves, and the ground's thermal properties along them (after Brehm 1989).

Below the melting point T_m, a freezing curve gives the unfrozen share w(T) of the pore water. The conductivity k and
the volumetric heat capacity C pass linearly in w from their unfrozen values k_u and C_u to their frozen ones. With the
water content θ and the latent heat L per volume of water, the enthalpy per volume is

    H(T) = C_u·T_m + ∫C dT − L·θ·(1 − w),    integrated from T_m to T.

The solver's unknown is the Kirchhoff temperature

    Θ(T) = T_m + ∫k dT / k_u,

which equals T in unfrozen ground. Heat flows as −k_u·∇Θ, frozen or not. All that ice changes is then one storage term,
the excess enthalpy X = H − C_u·Θ, which is zero without ice:

    C_u·∂Θ/∂t + ∂X/∂t = ∇·(k_u·∇Θ).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, assert_never

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.project.site.mixing import LATENT_HEAT
from gshp_designer.project.site.rock import ExponentialFreezing, Freezing, LinearFreezing, Rock, TableFreezing

NEVER_FREEZES = -1e9
"""The melting point, in °C, of a rock without a freezing curve."""

_FAR = 1e3  # K from the melting point to a knot that no run reaches


def unfrozen_share(curve: Freezing, temperature: Floats) -> Floats:
    """The share w of the pore water, 0 to 1, that is liquid at `temperature` in °C."""
    undercooling = np.maximum(curve.melting_point - temperature, 0.0)
    match curve:
        case ExponentialFreezing():
            return np.exp(-curve.steepness * undercooling)
        case LinearFreezing():
            return np.maximum(1 - undercooling / curve.freezing_range, 0.0)
        case TableFreezing():
            temperatures, shares = np.array(curve.points[::-1]).T
            return np.asarray(np.interp(temperature, temperatures, shares))
        case _:
            assert_never(curve)


class FreezingTables(NamedTuple):
    """Each rock's state at knots of rising temperature, as [rock, knot]. Between knots, all are linear."""

    melting_point: Floats  # T_m [rock], °C
    temperature: Floats  # T, °C
    kirchhoff_temperature: Floats  # Θ, °C
    excess_enthalpy: Floats  # X, J/m³
    ice_content: Floats  # θ·(1 − w): m³ of frozen water per m³ of ground
    unfrozen_share: Floats  # w

    def to_kirchhoff(self, rock: int, temperature: Floats) -> Floats:
        """Θ(T) in one rock."""
        return temperature + np.interp(temperature, self.temperature[rock], self._kirchhoff_offset(rock))

    def to_temperature(self, rock: int, kirchhoff_temperature: Floats) -> Floats:
        """T(Θ) in one rock."""
        offset = np.interp(kirchhoff_temperature, self.kirchhoff_temperature[rock], self._kirchhoff_offset(rock))
        return kirchhoff_temperature - offset

    def by_rock(self, convert: Callable[[int, Floats], Floats], rocks: Ints, values: Floats) -> Floats:
        """Apply `to_kirchhoff` or `to_temperature` in place to `values` in different `rocks`, and return them."""
        if values.min(initial=np.inf) < self.melting_point.max():
            is_frozen = values < self.melting_point[rocks]
            for rock in np.unique(np.broadcast_to(rocks, values.shape)[is_frozen]):
                chosen = is_frozen & (rocks == rock)
                values[chosen] = convert(rock, values[chosen])
        return values

    def _kirchhoff_offset(self, rock: int) -> Floats:
        """Θ − T at the knots. Interpolating this, which is zero without ice, leaves unfrozen temperatures exact."""
        return np.asarray(self.kirchhoff_temperature[rock] - self.temperature[rock])


def freezing_tables(rocks: Sequence[Rock]) -> FreezingTables:
    """The tables of these `rocks`, all with the same number of knots."""
    tables = [_tabulate(rock) for rock in rocks]
    knot_count = max(table.shape[1] for table in tables) + 1
    melting_point = np.array([rock.freezing.melting_point if rock.freezing else NEVER_FREEZES for rock in rocks])
    return FreezingTables(melting_point, *np.stack([_with_warm_knots(table, knot_count) for table in tables], axis=1))


def _unfrozen_knots(temperature: Floats) -> Floats:
    """The rows T, Θ, X, ice content and w of ground without ice."""
    nothing = np.zeros_like(temperature)
    return np.array([temperature, temperature, nothing, nothing, np.ones_like(temperature)])


def _with_warm_knots(table: Floats, knot_count: int) -> Floats:
    """A rock's table, filled up to `knot_count` with knots far above its melting point."""
    return np.hstack([table, _unfrozen_knots(_FAR * np.arange(1, knot_count - table.shape[1] + 1))])


def _tabulate(rock: Rock) -> Floats:
    """The rows T, Θ, X, ice content and w, at knots that rise up to the melting point."""
    curve = rock.freezing
    if curve is None:
        return _unfrozen_knots(np.array([-_FAR]))
    undercooling = _undercooling_knots(curve)
    temperature = curve.melting_point - undercooling
    w = unfrozen_share(curve, temperature)
    # k and C are linear in the frozen share, so its integral over the undercooling serves both.
    frozen_integral = np.append(0, np.cumsum(np.diff(undercooling) * (1 - (w[1:] + w[:-1]) / 2)))
    kirchhoff_drop = undercooling + (rock.frozen_conductivity / rock.conductivity - 1) * frozen_integral
    sensible = rock.heat_capacity * undercooling + (rock.frozen_heat_capacity - rock.heat_capacity) * frozen_integral
    ice_content = rock.water_content * (1 - w)
    excess_enthalpy = rock.heat_capacity * kirchhoff_drop - sensible - LATENT_HEAT * ice_content
    return np.array([temperature, curve.melting_point - kirchhoff_drop, excess_enthalpy, ice_content, w])[:, ::-1]


def _undercooling_knots(curve: Freezing) -> Floats:
    """The values of T_m − T, in K, between which the unfrozen share is straight to within 0.002."""
    match curve:
        case ExponentialFreezing():
            # Even steps in √w give each interval about the same error.
            root_share = np.append(np.linspace(1, 0, 20, endpoint=False), [0.025, 0.005])
            corners = -2 * np.log(root_share) / curve.steepness
        case LinearFreezing():
            corners = np.array([0.0, curve.freezing_range])
        case TableFreezing():
            corners = np.array([curve.melting_point - t for t, _ in curve.points if t <= curve.melting_point])
        case _:
            assert_never(curve)
    # Θ bends between corners too, as the conductivity changes. So w changes by at most 0.1 from knot to knot.
    share_changes = np.abs(np.diff(unfrozen_share(curve, curve.melting_point - corners)))
    piece_counts = np.ceil(10 * share_changes).astype(int)
    between = [
        np.linspace(first, last, max(count, 1), endpoint=False)
        for first, last, count in zip(corners[:-1], corners[1:], piece_counts, strict=True)
    ]
    return np.concatenate([*between, [corners[-1], corners[-1] + _FAR]])
