"""The frames that this stage gives. It takes the lists, whose columns `schemas.lists` declares."""

from psvreg.schemas.column import ListSpec
from psvreg.schemas.lists import EQUIPMENT, EXCHANGERS, HEADERS, INSTRUMENTS, PSVS, SCENARIOS
from psvreg.schemas.lists.equipment import OTHER_FLUIDS
from psvreg.schemas.lists.exchangers import SIDE_COLUMNS, SIDES
from psvreg.schemas.lists.scenarios import CALORIMETRY
from psvreg.transforms.fluids.words import FlowBasis, Phase
from psvreg.transforms.frames.declared import COUNT, FLAG, KEY, NUMBER, PLACE, REASON, TEXT, Columns, Frame, listed
from psvreg.transforms.plant.words import SCENARIO, ValveType

FLOW_BASES = (
    "recorded_load_basis", "unread_load_basis", "normal_flow_basis", "rated_flow_basis", "overhead_flow_basis",
    "outflow_credit_basis", "load_basis", "gas_rate_basis",
)  # fmt: skip
_OF_ROW: Columns = {
    "row": (COUNT, "Its number in its list."),
    "place": (PLACE, "This row."),
    "source": (TEXT, "Its tag, file and row."),
    "set_aside": (TEXT, "The rejected cell that sets it aside."),
}
_FLUID: Columns = {"fluid_id": (KEY, "The fluid that it names.")}


def _of_list(spec: ListSpec, *names: str) -> Columns:
    """Those columns, or all. The basis of a flow is an enum from here on."""
    columns = listed(*(spec[name] for name in names or spec.by_name))
    return {name: (FlowBasis.dtype() if name in FLOW_BASES else dtype, text) for name, (dtype, text) in columns.items()}


class Systems(Frame):
    """One row for each relief system: the devices that share protected items."""

    COLUMNS = {
        "system": (KEY, "Its number."),
        "system_name": (TEXT, "Its items, or else its first device."),
        "first_device": (KEY, "The first of its devices."),
        "item_count": (COUNT, "The items that it protects."),
        "duty_count": (COUNT, "Devices on duty."),
        "lowest_set": (NUMBER, "The lowest set pressure of those."),
        "basis_pressure": (NUMBER, "The lowest set or design pressure, on which overpressure is allowed."),
        "design_pressure": (NUMBER, "The lowest of its items'."),
        "limit": (NUMBER, "What a source must not exceed: that, or if an item has none, the `basis_pressure`."),
        "knows_design": (FLAG, "Every item has one."),
        "normal_pressure": (NUMBER, "Relieving pressure, other than in a fire."),
        "fire_pressure": (NUMBER, "Relieving pressure in a fire."),
        "code_pressure": (NUMBER, "The most that ASME VIII allows on that design pressure, other than in a fire."),
        "hottest_operating": (NUMBER, "The highest operating temperature of its items."),
        "coldest_operating": (NUMBER, "The lowest."),
        "is_vented": (FLAG, "It has a tank, or only vents: it relieves at its design pressure, and is rated in air."),
        "allowed_pressure": (NUMBER, "That pressure, if it is known."),
        "allowed_vacuum": (NUMBER, "The least design vacuum of its tanks, if each has one."),
        "blocked": (TEXT, "What is wrong with its devices' rows, so that nothing can be sized."),
    }


class Devices(Frame):
    """One row for each tag in service. Its pressures are those that it alone would allow."""

    COLUMNS = {
        **_of_list(PSVS),
        **_OF_ROW,
        **Systems.some("system", "duty_count", "lowest_set", "basis_pressure", "normal_pressure", "fire_pressure"),
        **Systems.some("is_vented", "allowed_pressure", "allowed_vacuum"),
        "device": (KEY, "Its number."),
        "set_share": (NUMBER, "Its set pressure as a share of the lowest design pressure, both gauge."),
        "is_fire_only": (FLAG, "It is an additional valve that is set too high for any other cause."),
        "opening_pressure": (NUMBER, "The pressure from which its own overpressure and back pressure count."),
        "height": (NUMBER, "Of its inlet above the top of its system's lowest item."),
        "may_be_on_datum": (FLAG, "Its elevation may not be above grade."),
        "psv_tag": (TEXT, "Its tag."),
        "pair": (TEXT, "The letters of a row for PSV-1A/B."),
        "pair_letter": (TEXT, "Its own letter among those."),
        "valve_type": (ValveType.dtype(), "Its type, with the default put in."),
        "is_duty": (FLAG, "It is no spare."),
        "count": (COUNT, "Devices on duty under this tag, or 1 for a spare."),
        "is_certified": (FLAG, "Its area is a certified one, with its coefficient."),
        "device_area": (NUMBER, "Area of one such device; a vent's is nominal."),
        "destination_pressure": (NUMBER, "Superimposed back pressure, constant and variable."),
        "constant_pressure": (NUMBER, "The constant part of that."),
        "back_pressure": (NUMBER, "That with the stated built-up back pressure."),
        "inlet_bore": (NUMBER, "Of its inlet line."),
        "outlet_bore": (NUMBER, "Of its outlet line."),
        "problem": (TEXT, "What is wrong with its row, so that it cannot be sized."),
        "segment": (KEY, "The segment of a header that it enters."),
        "header_problem": (TEXT, "Why the pressure of its header cannot be calculated."),
    }


class Items(Frame):
    """One row for each protected item, with what its rows say. Of two rows, the lower rating holds."""

    COLUMNS = {
        "item_id": (KEY, "Its number."),
        **Systems.some("system"),
        "item_key": (TEXT, "Its tag, as tags are compared."),
        "item": (TEXT, "Its tag, as typed."),
        "is_listed": (FLAG, "The equipment or the exchangers list has it."),
        **_of_list(EQUIPMENT, "design_pressure", "operating_pressure"),
        "operating_temperature": (NUMBER, EQUIPMENT["operating_temperature"].meaning),
        **_FLUID,
    }


_OF_ITEM: Columns = {
    **_OF_ROW,
    **_FLUID,
    **Items.some("item_key", "item", "item_id"),
    **Systems.some("system", "basis_pressure", "normal_pressure", "fire_pressure"),
}
"""`item_id`, `system` and its pressures are null where no device protects the item."""


class Equipment(Frame):
    """One row for each row of equipment, with its kind, level and elevation settled."""

    COLUMNS = {
        **_of_list(EQUIPMENT),
        **_OF_ITEM,
        **Devices.some("pair"),
        **{f"{name}_id": (KEY, EQUIPMENT[name].meaning) for name in OTHER_FLUIDS},
        "side_unknown": (FLAG, "It names an exchanger, and neither side."),
        "is_centrifugal": (FLAG, "Its kind says so; false where that says positive displacement."),
        "may_be_on_datum": (FLAG, "Its elevation may not be above grade."),
    }


class Sides(Frame):
    """Two rows for each exchanger: a side's columns without their prefix, and the `other_` side's."""

    COLUMNS = {
        **{name: field for name, field in _of_list(EXCHANGERS).items() if not name.startswith(SIDES)},
        **_of_list(EXCHANGERS, "tube_od", "tube_wall", "tube_id", "shell_diameter", "shell_length"),
        **{prefix + name: field for prefix in ("", "other_") for name, field in listed(*SIDE_COLUMNS).items()},
        **_OF_ITEM,
        **Equipment.some("may_be_on_datum"),
        "side": (TEXT, "shell or tube."),
        "other_side": (TEXT, "tube or shell."),
        "other_fluid_id": (KEY, "The fluid of the other side."),
    }


UPSTREAM: Columns = {
    "upstream_item": (TEXT, "The nearest item upstream."),
    "is_traced": (FLAG, "Its upstream pressure is found from that item."),
    "normal_flow": (NUMBER, "That of its line."),
    "normal_flow_basis": (FlowBasis.dtype(), "What that is given in."),
    "may_pass_gas": (FLAG, "It is a pressure valve on a vessel with gas, and no list says what it passes."),
    "is_unbounded": (FLAG, "Some source upstream has no known highest pressure."),
    "pumped_mass": (NUMBER, "Where only pumps feed it, the rated flows of those that give a mass."),
    "pumped_volume": (NUMBER, "And of those that give a volume."),
    "gas_pressure": (NUMBER, "Behind a pump, the highest operating pressure of the vessel whose gas can follow."),
    "gas_design_pressure": (NUMBER, "That vessel's design pressure."),
    "drained_key": (TEXT, "The vessel whose liquid it lets down."),
}
"""What the network says of an instrument."""


class Instruments(Frame):
    """One row for each control valve or orifice, and item that it feeds."""

    COLUMNS = {
        **_of_list(INSTRUMENTS),
        **_OF_ITEM,
        "subject": (KEY, "Its tag as a number that no item has, unless an item has the same tag."),
        "upstream_gas_id": (KEY, INSTRUMENTS["upstream_gas"].meaning),
        "is_level_valve": (FLAG, "Its tag, kind or service says that it holds a level."),
        "may_feed_it": (FLAG, "Its row names the item, and no direction; or its line names no side."),
        **UPSTREAM,
    }


class StatedRows(Frame):
    """One row for each row of the scenarios list and system that it speaks of, those set aside too."""

    COLUMNS = {
        **_of_list(SCENARIOS, "scenario", "applicable", "reason", "load", "heat_input", "use_derived", "temperature"),
        **_of_list(SCENARIOS, "group", "overpressure", "relieving_pressure", "latent_heat", "unread_load"),
        **_of_list(SCENARIOS, *CALORIMETRY, "max_temperature", "thermal_inertia", "note"),
        **_of_list(SCENARIOS, "on_valve_row", "describes_only", "states_no_load", "unread_header"),
        **_OF_ROW,
        **_FLUID,
        **Items.some("system", "item_id", "item"),
        "scenario": (SCENARIO, SCENARIOS["scenario"].meaning),
        "mw": (NUMBER, SCENARIOS["mw"].meaning),
        "fluid": (TEXT, "The fluid's name, as typed."),
        "base_id": (KEY, "The fluid that its own properties are laid over."),
        "relief_phase": (Phase.dtype(), "The phase that it states or implies."),
        "target": (TEXT, "The tag that it names."),
        "subject": (KEY, "That item or instrument; null for a whole system."),
        "valve": (KEY, "That device."),
        "is_blanket": (FLAG, "It rules a cause out for many items at once."),
        "inward_scenario": (SCENARIO, "What it is if it draws a tank's air in, where its words leave the way open."),
    }


class Doubts(Frame):
    """One row for each fault of the lists that holds a system up."""

    COLUMNS = {
        **Systems.some("system"),
        "item": (TEXT, "What it is about."),
        "set_aside": (TEXT, "What is wrong."),
        "gap": (REASON, "The same, as a reason."),
        "is_block": (FLAG, "It is why the system is `blocked`."),
    }


class Unplaced(Frame):
    """One row for each system that a control valve with no known place could feed."""

    COLUMNS = {**Systems.some("system"), "tag": (TEXT, "The strongest such valve.")}


class Segments(Frame):
    """One row for each segment of a header, with its defaults put in."""

    COLUMNS = {
        **_of_list(HEADERS, "tag", "to", "from", "size", "schedule", "length", "roughness", "fittings_k"),
        **_of_list(HEADERS, "exit_pressure"),
        **{name: _OF_ROW[name] for name in ("row", "source")},
        "segment": (KEY, "Its number."),
        "next": (KEY, "The one that it leads to."),
        "last": (KEY, "The one that its header ends with; null if it leads into a loop."),
        "depth": (KEY, "Steps to that."),
        "ends_at": (KEY, "That last one, or else one on the loop."),
        "is_dead_end": (FLAG, "Its `to` is no other segment and no destination, so it may be part of another header."),
        "is_by_node": (FLAG, "The list's `to` names nodes."),
        "bore": (NUMBER, "Its bore."),
        "is_branch": (FLAG, "It joins the next from the side."),
        "destination_key": (TEXT, "Where the last one leads, as names are compared."),
        "meant": (KEY, "The one that a mistyped `to` is closest to."),
        "problem": (TEXT, "What is wrong with its row, or with one on its way, so that its pressure is not known."),
    }


class Unjoined(Frame):
    """One row for each device that no list joins to a header, and segment that it may enter all the same."""

    COLUMNS = {**Devices.some("device"), **Segments.some("segment")}
