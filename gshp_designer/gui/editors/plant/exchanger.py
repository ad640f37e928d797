"""The editor for the borehole heat exchanger, with the resistance and the pressure drop that follow from it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, assert_never

import numpy as np

from gshp_designer.gui.common.appearance import sentence
from gshp_designer.gui.editors.plant.cross_section import CrossSection
from gshp_designer.gui.forms.form import Action, Form
from gshp_designer.gui.models.document import Document, change_text
from gshp_designer.physics.borehole.pipes import LAMINAR_BELOW
from gshp_designer.physics.borehole.plumbing import Plumbing
from gshp_designer.physics.fluids import FLUID_TEMPERATURES, fluid_table
from gshp_designer.project.base.fields import CELSIUS, CONDUCTIVITY, FLOW, METRE, PRESSURE, RESISTANCE
from gshp_designer.project.examples import new_project
from gshp_designer.project.plant.exchanger import (
    Coaxial,
    DoubleU,
    Exchanger,
    Fluid,
    Hydraulics,
    ResistanceExchanger,
    SingleU,
)
from gshp_designer.project.validation.checks import exchanger_conflicts
from gshp_designer.text.messages import Message, Value, joined
from gshp_designer.text.quantities import Quantity
from gshp_designer.text.units import ELECTRIC_WATT

_PATH = ("exchanger",)
_FLOW = (*_PATH, "flow")
_FLUID = (*_PATH, "fluid")
_KINDS = {"resistance": "Known resistance", "single_u": "Single U", "double_u": "Double U", "coaxial": "Coaxial"}
_FLOW_KINDS = {"per_borehole": "Per borehole", "field": "For the borefield", "spread": "From ΔT at peak load"}
_ANTIFREEZES = {
    "none": "Water",
    "ethylene_glycol": "Ethylene glycol",
    "propylene_glycol": "Propylene glycol",
    "ethanol": "Ethanol",
    "methanol": "Methanol",
}
# Outer diameter and wall thickness in mm. They make a pipe's trade name, which is the same in any units.
_PIPE_SIZES = (
    (25, 2.3), (26.7, 2.4), (32, 2.9), (33.4, 3), (40, 2.4), (40, 3.7), (42.2, 3.8), (45, 2.6), (50, 4.6), (63, 5.8),
    (75, 6.8), (90, 5.4), (110, 6.6),
)  # fmt: skip
_PIPES = {
    (diameter, wall): {"diameter": round(diameter / 1e3, 6), "wall": round(wall / 1e3, 6), "conductivity": 0.42}
    for diameter, wall in _PIPE_SIZES
}
_PIPES_BY_NAME = {f"PE {diameter:g} × {wall:g} mm": values for (diameter, wall), values in _PIPES.items()}
_GROUTS = {  # in W/m·K and J/m³K
    "Bentonite": {"conductivity": 0.7, "heat_capacity": 3.9e6},
    "Cement and bentonite": {"conductivity": 0.9, "heat_capacity": 3.4e6},
    "Bentonite and sand": {"conductivity": 1.5, "heat_capacity": 3e6},
    "Wet sand or gravel": {"conductivity": 1.8, "heat_capacity": 2.6e6},
    "Thermally enhanced": {"conductivity": 2.0, "heat_capacity": 2.7e6},
    "Still water": {"conductivity": 0.57, "heat_capacity": 4.2e6},
}
_DEFAULT_FLOW_RATE = 5e-4  # m³/s, for one borehole
_DEFAULT_CONCENTRATION = 0.25
_COLD = 0  # °C; the fluid temperatures at which the form shows the resistance and the pressure drop
_WARM = 20


def build_exchanger(form: Form, evaluate_response_test: Action) -> None:
    """Fill the form of the borehole heat exchanger, or offer to add one."""
    document = form.document
    if document.project.exchanger is None:
        add = partial(document.edit, "Add borehole heat exchanger", {_PATH: new_project().exchanger})
        form.add_buttons({"Add borehole heat exchanger": add})
        return

    def kind() -> str:
        return str(document.value(_PATH).kind)

    def set_kind(new_kind: str) -> None:
        document.edit("Change borehole heat exchanger", {_PATH: _converted(document, new_kind)})

    form.add_choice("exchanger", "Type", _KINDS, kind, set_kind)
    form.add_dynamic_part(kind, _build_type)
    form.add_buttons({"Response test…": evaluate_response_test})
    form.add_note(partial(_response_test_note, document))


def _build_type(form: Form) -> None:
    exchanger: Exchanger = form.document.value(_PATH)
    match exchanger:
        case ResistanceExchanger():
            form.add_fields(_PATH, "resistance")
            form.add_note("Between the mean fluid temperature and the borehole wall. A response test measures it.")
            _add_flow(form, is_optional=True)
        case SingleU() | DoubleU():
            _build_with_pipes(form, {"pipe": "Pipe"}, "spacing")
        case Coaxial():
            _build_with_pipes(form, {"outer_pipe": "Outer pipe", "inner_pipe": "Inner pipe"}, "inlet")
        case _:
            assert_never(exchanger)


def _build_with_pipes(form: Form, pipe_titles: Mapping[str, str], arrangement_key: str) -> None:
    form.add_wide(CrossSection(form.document))
    form.add_note(partial(_computed_values, form.document))
    for key, title in pipe_titles.items():
        _add_catalogue(form, key, title, _PIPES_BY_NAME)
        form.add_fields((*_PATH, key), "diameter", "wall", "conductivity", "heat_capacity")
    form.add_fields(_PATH, arrangement_key)
    _add_catalogue(form, "grout", "Grout", _GROUTS)
    form.add_fields((*_PATH, "grout"), "conductivity", "heat_capacity")
    _add_flow(form, is_optional=False)
    form.add_heading("Borehole")
    form.add_fields(_PATH, "measured_resistance", "stores_heat", hint="computed")
    form.add_fold(False, "Connections and pump").add_fields((*_PATH, "hydraulics"), *Hydraulics.model_fields)


def _converted(document: Document, kind: str) -> dict[str, Any]:
    """An exchanger of another kind, which keeps what the two kinds share and takes common values for the rest."""
    old = dict(document.value(_PATH))
    if kind == "resistance":
        resistance = old["measured_resistance"] or 0.1
        return {"kind": kind, "resistance": resistance, "fluid": old["fluid"], "flow": old["flow"]}
    new = {"kind": kind, "grout": _GROUTS["Thermally enhanced"], "fluid": old["fluid"], "flow": old["flow"]}
    if not old["flow"]:
        new["fluid"] = {"antifreeze": "ethylene_glycol", "concentration": _DEFAULT_CONCENTRATION}
        new["flow"] = {"kind": "per_borehole", "rate": _DEFAULT_FLOW_RATE}
    radius = min((borehole.radius for borehole in document.project.boreholes), default=0.075)
    if kind != "coaxial":
        new["pipe"] = old.get("pipe", _PIPES[32, 2.9])
        new["spacing"] = old.get("spacing", round(max(radius, 0.046), 3))
    elif radius > 0.06:
        new |= {"outer_pipe": _PIPES[110, 6.6], "inner_pipe": _PIPES[50, 4.6]}
    else:
        new |= {"outer_pipe": _PIPES[63, 5.8], "inner_pipe": _PIPES[32, 2.9]}
    return new | {key: old[key] for key in ("grout", "stores_heat", "hydraulics") if key in old}


def _add_catalogue(form: Form, key: str, title: str, catalogue: Mapping[str, dict[str, float]]) -> None:
    """Add a heading, and a list of common products for the exchanger's part `key`."""
    document = form.document
    path = (*_PATH, key)

    def matching_product() -> str | None:
        present = dict(document.value(path))
        return next((name for name, values in catalogue.items() if values.items() <= present.items()), None)

    def choose(name: str | None) -> None:
        if name:
            document.edit(change_text(title), {path: catalogue[name]})

    form.add_heading(title)
    options = {None: "Own values"} | {name: name for name in catalogue}
    form.add_choice(
        key, "Preset", options, matching_product, choose, "Typical values. Check them against the data sheet."
    )


def _add_flow(form: Form, is_optional: bool) -> None:
    document = form.document

    def kind() -> str | None:
        return getattr(document.value(_FLOW), "kind", None)

    def set_kind(new_kind: str | None) -> None:
        document.edit("Change flow rate", {_FLOW: _converted_flow(document, new_kind) if new_kind else None})

    def set_antifreeze(name: str) -> None:
        concentration = 0 if name == "none" else document.value(_FLUID).concentration or _DEFAULT_CONCENTRATION
        document.edit(
            "Change fluid", {_FLUID: Fluid.model_validate({"antifreeze": name, "concentration": concentration})}
        )

    def freezing_note() -> str:
        freezing_point = fluid_table(document.value(_FLUID)).freezing_point
        return Message("It freezes at {temperature}.", temperature=CELSIUS.quantity(freezing_point, ".1f"))

    def build(part: Form) -> None:
        if kind():
            part.add_fields(_FLOW, "spread" if kind() == "spread" else "rate")
            part.add_choice(
                "antifreeze", "Fluid", _ANTIFREEZES, lambda: document.value(_FLUID).antifreeze, set_antifreeze
            )
            part.add_fields(_FLUID, "concentration")
            part.add_note(freezing_note)

    form.add_heading("Flow and fluid")
    options: dict[str | None, str] = {None: "Not given"} if is_optional else {}
    options.update(_FLOW_KINDS.items())
    form.add_choice(
        "flow", "Flow specification", options, kind, set_kind, "A flow gives inlet and outlet temperatures."
    )
    form.add_dynamic_part(kind, build)


def _converted_flow(document: Document, kind: str) -> dict[str, Any]:
    """The flow given in another way. Between the two kinds of rate, each loop keeps its flow."""
    if kind == "spread":
        return {"kind": kind, "spread": 3.0}
    flow = document.value(_FLOW)
    loops = max(sum(borehole.enabled and not borehole.fed_by for borehole in document.project.boreholes), 1)
    rate = getattr(flow, "rate", _DEFAULT_FLOW_RATE)
    if flow and flow.kind == "field":
        rate /= loops
    return {"kind": kind, "rate": rate * loops if kind == "field" else rate}


def _computed_values(document: Document) -> str:
    """The resistance, the Reynolds number, the pressure drop and the pump's power of the first circuit in use."""
    project = document.project
    if conflict := next(exchanger_conflicts(project), None):
        return sentence(conflict.reason)
    if document.conflicts or not project.active_length:
        return "Resistance and pressure drop show once the project can run."
    plumbing = Plumbing(project, document.scenario)
    circuit = next(circuit for circuit in plumbing.circuits if circuit.loops)
    tables = plumbing.operating_tables(circuit)

    def cold_and_warm(template: str, key: str, to_value: Callable[[float], Value]) -> Message:
        cold, warm = np.interp((_COLD, _WARM), FLUID_TEMPERATURES, tables[key])
        return Message(template, cold=to_value(cold), warm=to_value(warm))

    pump_power = float(np.interp(_COLD, FLUID_TEMPERATURES, tables["pump_power"]))
    lines = [
        Message("With the fluid at {cold} and at {warm}:", cold=CELSIUS.quantity(_COLD), warm=CELSIUS.quantity(_WARM)),
        cold_and_warm(
            "Effective borehole resistance {cold} and {warm}", "resistance", partial(RESISTANCE.quantity, form=".3f")
        ),
        cold_and_warm("Reynolds number {cold} and {warm}", "reynolds_number", _reynolds_text),
        cold_and_warm("Pressure drop {cold} and {warm}", "pressure_drop", partial(PRESSURE.quantity, form=".0f")),
        Message(
            "Pump power {power} at {flow} in each loop",
            power=Quantity(pump_power, ELECTRIC_WATT, ",.0f"),
            flow=FLOW.quantity(circuit.flow or 0, ".2f"),
        ),
    ]
    return joined("\n", lines)


def _reynolds_text(number: float) -> Message:
    return Message("{number:,.0f} (laminar)" if number < LAMINAR_BELOW else "{number:,.0f}", number=number)


def _response_test_note(document: Document) -> str:
    test = document.project.response_test
    if test is None:
        return ""
    return Message(
        "{source} gave {conductivity} and {resistance} over {length}.",
        source=test.source,
        conductivity=CONDUCTIVITY.quantity(test.conductivity),
        resistance=RESISTANCE.quantity(test.resistance),
        length=METRE.quantity(test.length),
    )
