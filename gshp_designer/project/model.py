"""The project as a whole: the site, the borefield, the settings and the scenarios."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, ValidationInfo, field_validator

from gshp_designer.project.analysis.limits import Limits
from gshp_designer.project.analysis.numerics import Numerics
from gshp_designer.project.analysis.scenario import Operation, Scenario
from gshp_designer.project.analysis.study import Study
from gshp_designer.project.base import fields as f
from gshp_designer.project.base.fields import Name, Part, Real, Switch, Whole, entry, number
from gshp_designer.project.plant.exchanger import Exchanger
from gshp_designer.project.plant.wells import MAX_WELLS, Doublet, Well
from gshp_designer.project.site.ground import Ground, Layer
from gshp_designer.project.site.groundwater import Groundwater
from gshp_designer.project.site.placed import MAX_BOREHOLES, Borehole, MonitoringPoint
from gshp_designer.project.site.property import Costs, Property
from gshp_designer.project.site.site_plan import SitePlan
from gshp_designer.project.site.soil import SoilAnalysis
from gshp_designer.project.site.weather import Weather

FORMAT_VERSION = 1
MAIN_CIRCUIT = "Main"
"""What the circuit of the boreholes that name none is called. In the code, None stands for it."""

Quality = Literal["draft", "normal", "fine"]


def _as_epsg_code(text: str) -> str:
    code = re.fullmatch(r"(?:EPSG:? ?)?([0-9]{4,6})", text.strip(), re.IGNORECASE)
    if not code:
        raise ValueError('give the code of a national grid, such as "EPSG:25832".')
    return f"EPSG:{code[1]}"


def _surface_needs_weather(site: "Project") -> bool:
    return site.ground.surface.has_energy_balance


class Circuit(Part):
    """A group of boreholes with an operation of its own. Boreholes that name no circuit form the main circuit."""

    name: Name = entry("Name", "Boreholes and scenarios refer to the circuit by this name.")
    neighbour: Switch = entry(
        "Neighbour's system",
        "The circuit acts on the ground, but is no part of the borefield's results and limits. "
        "Results show its effect on the borefield.",
        default=False,
    )


class ResponseTest(Part):
    """A record of the thermal response test that was last applied to the project. Runs do not read it."""

    source: str = entry("Source", "The file that the measurements came from.", default="")
    length: Real = number("Length", f.METRE, 1, 5000, "The length of the test borehole.")
    radius: Real = number("Radius", f.MILLIMETRE, 0.01, 1, "The radius of the test borehole.")
    heat_capacity: Real = number(
        "Heat capacity", f.HEAT_CAPACITY, 1e5, 1e7, "The volumetric heat capacity assumed for the ground."
    )
    ground_temperature: Real = number(
        "Undisturbed temperature", f.CELSIUS, -40, 200, "The mean over the length of the borehole."
    )
    method: Literal["line_source", "superposed"] = entry("Method", "How the test was evaluated.", default="line_source")
    start: Real = number("Start of fit", f.HOURS, 0, 1e5, "The time since the heating began.")
    end: Real = number("End of fit", f.HOURS, 0, 1e5, "The time since the heating began.")
    conductivity: Real = number("Thermal conductivity", f.CONDUCTIVITY, 0.02, 20, "The ground's, as the fit found it.")
    resistance: Real = number(
        "Borehole resistance", f.RESISTANCE, -100, 100, "The effective resistance that the fit found."
    )


class Simulation(Part):
    """How finely to compute, and how much to store."""

    quality: Quality = entry(
        "Grid", "Draft for a first look, normal for design, fine to check a result.", default="normal"
    )
    snapshot_days: Whole | None = number(
        "Snapshot interval",
        f.DAYS,
        1,
        200_000,
        "Days between the stored 3D temperature fields. When absent: at month ends, fewer in long or large runs.",
        default=None,
    )
    borehole_series: Literal["daily", "hourly"] = entry(
        "Series per borehole",
        "Daily means and extremes, or every step, which takes about eight times the space.",
        default="daily",
    )
    advanced: Numerics = entry("Numerical scheme", "How the 3D grid is built and stepped.", default=Numerics())


class Project(Part):
    """A site, a borefield and the scenarios to simulate. It is immutable: `change` gives an edited copy."""

    format_version: Whole = entry(
        "Format version", "The version of the file format.", default=FORMAT_VERSION, ge=1, le=1, outdates=f.NO_RESULTS
    )
    name: Name = entry("Name", "Shown in the window's title.", default="Untitled", outdates=f.NO_RESULTS)
    author: str = entry("Author", "Who signs the report.", default="", max_length=200, outdates=f.NO_RESULTS)
    description: str = entry("Notes", "Sources and assumptions, in free text.", default="", outdates=f.NO_RESULTS)
    national_grid: Annotated[str, AfterValidator(_as_epsg_code)] | None = entry(
        "National grid",
        "The EPSG code of the coordinates, such as EPSG:25832. Longitude and latitude need it.",
        default=None,
        outdates=f.NO_RESULTS,
    )
    ground: Ground = entry("Ground", "The layers and their undisturbed temperature.")
    boreholes: tuple[Borehole, ...] = entry("Boreholes", "The borefield.", default=(), max_length=MAX_BOREHOLES)
    circuits: tuple[Circuit, ...] = entry("Circuits", "The circuits besides the main one.", default=(), max_length=50)
    exchanger: Annotated[Exchanger, Field(discriminator="kind")] | None = entry(
        "Borehole heat exchanger",
        "It is the same in every borehole, and is needed when there are boreholes.",
        default=None,
    )
    response_test: ResponseTest | None = entry(
        "Response test",
        "Where the conductivity and the borehole resistance came from.",
        default=None,
        outdates=f.NO_RESULTS,
    )
    groundwater: Groundwater | None = entry(
        "Groundwater", "With it the flow is computed. Without it, each layer's Darcy velocity is given.", default=None
    )
    wells: tuple[Well, ...] = entry("Wells", "Wells need computed groundwater flow.", default=(), max_length=MAX_WELLS)
    doublets: tuple[Doublet, ...] = entry(
        "Doublets", "Open-loop systems of two wells each.", default=(), max_length=MAX_WELLS // 2
    )
    probes: tuple[MonitoringPoint, ...] = entry(
        "Monitoring points", "Points whose temperature is recorded.", default=(), max_length=1000, outdates=f.RUNS_ONLY
    )
    # Evaluated from a run's recorded column. `up_to_date` asks only that one was recorded.
    soil: SoilAnalysis = entry(
        "Soil column", "Depths, thresholds and a water pipe.", default=SoilAnalysis(), outdates=f.NO_RESULTS
    )
    # A run is checked against the limits when it is shown, whereas a study stores its margins.
    limits: Limits = entry(
        "Limits", "Results show the margin to each limit.", default=Limits(), outdates=f.STUDIES_ONLY
    )
    plot: Property = entry("Property", "Where and how deep one may drill.", default=Property())
    costs: Costs = entry("Costs", "Prices for comparing scenarios and layouts.", default=Costs(), outdates=f.NO_RESULTS)
    simulation: Simulation = entry("Simulation", "The grid and the stored results.", default=Simulation())
    # A result depends on its own scenario alone, which `up_to_date` compares separately.
    scenarios: tuple[Scenario, ...] = entry(
        "Scenarios", "Each scenario is one run.", min_length=1, max_length=100, outdates=f.NO_RESULTS
    )
    study: Study | None = entry(
        "Study", "A sweep, a tornado chart or an analysis of uncertainty.", default=None, outdates=f.STUDIES_ONLY
    )
    weather: Weather | None = entry(
        "Weather",
        "Hourly weather for the surface's energy balance, and to shape loads.",
        default=None,
        outdates=f.Outdates(run=_surface_needs_weather, study=_surface_needs_weather),
    )
    site_plan: Annotated[SitePlan, Field(discriminator="kind")] | None = entry(
        "Site plan", "A picture or a drawing under the plan.", default=None, outdates=f.NO_RESULTS
    )

    @field_validator("boreholes", "probes", "wells", "doublets", "scenarios", mode="before")
    @classmethod
    def _named(cls, items: Any, info: ValidationInfo) -> Any:
        return f.with_default_names(items, f.NAME_PREFIXES[str(info.field_name)])

    @property
    def circuit_is_own(self) -> dict[str | None, bool]:
        """For each circuit's name, whether it is the project's own and not a neighbour's. The main circuit is first."""
        return {None: True} | {circuit.name: not circuit.neighbour for circuit in self.circuits}

    @property
    def own_boreholes(self) -> list[Borehole]:
        """The boreholes in use that are not a neighbour's."""
        is_own = self.circuit_is_own
        return [borehole for borehole in self.boreholes if borehole.enabled and is_own.get(borehole.circuit)]

    @property
    def own_doublets(self) -> list[int]:
        """The positions in `doublets` of those that are not a neighbour's."""
        return [row for row, doublet in enumerate(self.doublets) if not doublet.neighbour]

    @property
    def active_length(self) -> float:
        """The total length of `own_boreholes`, m."""
        return sum(self.length_of(circuit) for circuit, is_own in self.circuit_is_own.items() if is_own)

    @property
    def is_soil_column_only(self) -> bool:
        """Whether nothing stands on the plan that could disturb the ground, so that no 3D grid is needed."""
        return not (self.boreholes or self.groundwater or self.ground.zones or self.ground.patches)

    @property
    def needs_soil_column(self) -> bool:
        """Whether a run must record the undisturbed soil column, for a threshold or a water pipe."""
        return bool(self.soil.thresholds or self.soil.pipe)

    @property
    def has_given_temperatures(self) -> bool:
        """Whether an edge, a river or a zone has a temperature of its own."""
        rivers = self.groundwater.rivers if self.groundwater else ()
        temperatures = [edge.temperature for edge in self.ground.edges.given]
        temperatures += [river.temperature for river in rivers]
        temperatures += [zone.start_temperature for zone in self.ground.zones]
        return any(temperature is not None for temperature in temperatures)

    def site_of(self, scenario: Scenario) -> "Project":
        """The project as a scenario sees it: with the scenario's own ground, boreholes and so on in place."""
        own_parts = {key: getattr(scenario, key) for key in scenario.own_part_keys}
        return self.model_copy(update=own_parts) if own_parts else self

    def own_operations(self, scenario: Scenario) -> list[Operation]:
        """The scenario's operations, except those of a neighbour's circuits."""
        operations = [scenario.operation_of(circuit) for circuit, is_own in self.circuit_is_own.items() if is_own]
        return [operation for operation in operations if operation]

    def regional_flow(self, layer: Layer) -> tuple[float, float]:
        """A layer's Darcy velocity towards east and north, m/s: as given, or v = K·i from the regional gradient i."""
        if self.groundwater is None:
            return layer.darcy_velocity
        k_east, k_north, _ = layer.hydraulic_conductivities
        gradient_east, gradient_north = self.groundwater.gradient
        return k_east * gradient_east, k_north * gradient_north

    def length_of(self, circuit: str | None) -> float:
        """The total length of a circuit's boreholes in use, m. None stands for the main circuit."""
        return sum(borehole.length for borehole in self.boreholes if borehole.enabled and borehole.circuit == circuit)
