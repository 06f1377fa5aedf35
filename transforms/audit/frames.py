"""The frames that this stage takes, and that of the lines. Their reasons are in words, for findings to quote."""

from psvreg.transforms.fluids.frames import States
from psvreg.transforms.frames.declared import FLAG, KEY, NUMBER, TEXT, Frame
from psvreg.transforms.plant.frames import Devices, Segments
from psvreg.transforms.scenarios.frames import Loads, Particulars
from psvreg.transforms.sizing.frames import Likeness, Outcomes, Piped, Sized, Valves
from psvreg.transforms.sizing.header.frames import Causes, Exposures, Flows
from psvreg.transforms.verdicts.frames import Verdicts


class AuditedCases(Frame):
    """One row for each of the `Outcomes`, in their order."""

    COLUMNS = {
        **Outcomes.some("case_id", "system", "item_id", "status", "excluded", "phase", "load", "back_pressure"),
        **Outcomes.some("required_area", "event", "event_load", "event_required_area", "is_outdone", "vent_flow"),
        **Loads.some("group", "relief_density"),
        **Particulars.some("item", "load_method", "stated_id", "superseded_by", "hot_temperature", "source_comparison"),
        **Particulars.some("two_orifice_load", "heated_temperature", "wall_temperature", "has_own_heat"),
        **States.some("regime", "temperature", "mw", "vapor_pressure", "fluid_phase", "integrates"),
        **States.some("boils_when_trapped", "states_property", "z", "z_origin", "mixture", "answer"),
        **States.some("inlet_enthalpy"),
        "scenario": (TEXT, "Its cause."),
        "inlet_phase": States.COLUMNS["phase"],
        "source": (TEXT, "The file and row that it comes from."),
        "reason": (TEXT, "Why it is not calculated, or the reason given for a stated load."),
        "fluid_name": (TEXT, "Its fluid."),
        "fluid_source": (TEXT, "The file and row of that."),
        "lib_problem": (TEXT, "Why the library has no answer."),
    }


class AuditedDevices(Frame):
    """One row for each of the `Devices`, in their order."""

    COLUMNS = {
        **Devices.COLUMNS,
        **Likeness.some("like"),
        **Verdicts.some("verdict", "load", "required_area", "installed_area", "capacity_used", "stand_in_used"),
        **Verdicts.some("vent_flow"),
        "scenario": (TEXT, "The governing cause."),
        "verdict_reason": (TEXT, "The verdict in words."),
        "missing": (TEXT, "What is missing or in doubt."),
    }


class AuditedDuties(Frame):
    """One row for each of the `Sized`."""

    COLUMNS = {
        **Likeness.some("like"),
        **Sized.some("duty", "event", "inlet_pressure", "back_pressure", "line_pressure", "lifts", "static_head"),
        **Valves.some("valve_type", "device_basis", "opening_pressure", "constant_pressure", "segment"),
    }


class LineChecks(Frame):
    """One row for each duty that counts, of a device with a line."""

    COLUMNS = {
        **Likeness.some("like"),
        **Piped.some("duty", "case_row", "line_flow", "rated_area"),
        **Valves.some("inlet_bore", "outlet_bore"),
        "case_id": (KEY, "Its case."),
        "scenario": (TEXT, "The cause."),
        "inlet_loss": (NUMBER, "Pressure lost in the inlet line."),
        "inlet_share": (NUMBER, "That as a share of the set pressure."),
        "built_up": (NUMBER, "Pressure that the outlet line builds."),
        "exit_velocity": (NUMBER, "At its end."),
        "outlet_mach": (NUMBER, "The Mach number there."),
        "exit_chokes": (FLAG, "It chokes there."),
        "is_fast": (FLAG, "It chokes, or is over the limit."),
        "reaction_force": (NUMBER, "Of the discharge."),
        "noise": (NUMBER, "At 30 m, in dB."),
        "recommended_inlet_size": (NUMBER, "The smallest size that passes, in inches, where this one does not."),
        "recommended_outlet_size": (NUMBER, "The same of the outlet."),
    }


class SegmentFlows(Frame):
    """One row for each cause that is reported, and segment that a load of it passes through."""

    COLUMNS = {
        **Segments.some("last"),
        **Flows.some("cause", "segment", "flow", "inlet", "outlet"),
        **Causes.some("is_common"),
        "mach": (NUMBER, "The true Mach number at the outlet."),
        "momentum": (NUMBER, "ρv² there."),
        "is_choked": (FLAG, "It chokes there."),
        "junction_k": (NUMBER, "Of the junction there."),
        "mw": (NUMBER, "Of the gas."),
        "temperature": (NUMBER, "Of the gas."),
        "wet_flow": (NUMBER, "What enters as liquid or two phases."),
        "is_too_low": (FLAG, "A load is missing from its header in this cause, or may be."),
    }


class ValveFlows(Frame):
    """One row for each device that is sized on a header, and cause that is reported or is its worst."""

    COLUMNS = {
        **Likeness.some("like"),
        **Exposures.some("cause", "inflow", "header_pressure"),
        **Causes.some("cause_name"),
        **Sized.some("segment", "back_pressure"),
        **SegmentFlows.some("is_too_low"),
        "scenario": (TEXT, "Its own cause of overpressure."),
        "limit": (NUMBER, "The back pressure that its type stands."),
        "used": (NUMBER, "The share of that which it has."),
        "is_over": (FLAG, "It is beyond that limit, or held shut."),
        "is_worst": (FLAG, "No other cause takes it further."),
        "is_reported": (FLAG, "The cause is among the `SegmentFlows`."),
        "limiting": (KEY, "If it is over in its worst cause, or left too small, the segment that loses most."),
        "clearing_size": (NUMBER, "The size of that segment alone which would clear it, in inches."),
        "cure": (TEXT, "What would clear it, in words."),
    }
