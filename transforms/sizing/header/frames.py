"""The frames of a header's calculation."""

from psvreg.transforms.frames.declared import COUNT, FLAG, KEY, NUMBER, PLACE, TEXT, Columns, Frame
from psvreg.transforms.plant.frames import Devices, Segments, Systems
from psvreg.transforms.sizing.frames import Duties

STREAM: Columns = {
    "flow": (NUMBER, "Mass flow."),
    "gas_flow": (NUMBER, "That of gas."),
    "moles": (NUMBER, "Its molar flow."),
    "warmth": (NUMBER, "Σ W·T of the gas."),
    "k_moles": (NUMBER, "Σ k·W/M."),
    "drag": (NUMBER, "Σ μ·W/√M."),
    "drag_weight": (NUMBER, "Σ W/√M."),
    "liquid": (NUMBER, "Volume flow of the rest, as it entered its valve."),
    "flashed": (NUMBER, "The volume flow that flashing adds to that, times the pressure."),
    "fluidity": (NUMBER, "Σ W/μ of the rest."),
}
"""A flow and its fluid, in terms that add when flows join."""


class CommonCauses(Frame):
    """One row for each case and common cause that it belongs to."""

    COLUMNS = {
        **Duties.some("case_row"),
        "cause": (TEXT, "A group, a utility failure or a fire zone."),
        "is_doubted": (FLAG, "It belongs there only on the worse reading."),
    }


class Causes(Frame):
    """One row for each set of loads that is solved: a common cause, a system's own event, or either with a spare."""

    COLUMNS = {
        "cause": (KEY, "Its number."),
        "cause_name": (TEXT, "Its name."),
        "is_common": (FLAG, "It can take in several systems."),
        "counts": (FLAG, "It is not of a case that is sized only for comparison, or on a worse reading."),
        "spare": (KEY, "The spare that stands in, where that enters another segment."),
        "origin": (KEY, "The same cause without that spare."),
    }


class Inflows(Frame):
    """One row for each cause and device, with those alike, that relieves into a header in it or may."""

    COLUMNS = {
        **Causes.some("cause"),
        **Devices.some("device", "system", "segment"),
        "valves": (COUNT, "The devices that share the stream."),
        "adds": (FLAG, "The header carries it. A spare's flow is that of the device that it stands in for."),
        "is_unjoined": (FLAG, "No list joins it to this segment or cause, and it counts only on the worse reading."),
        "is_doubted": (FLAG, "It is its cause that is in doubt."),
        "is_supposed": (FLAG, "That doubt is whether its case applies at all."),
        "unknown_flow": (NUMBER, "Where a load is missing, the air that the devices can pass."),
        **STREAM,
    }


class Flows(Frame):
    """One row for each cause and segment on the way of any of its inflows, the last segments first."""

    COLUMNS = {
        **Causes.some("cause"),
        **Segments.some("segment"),
        "next_row": (KEY, "The row of the next segment."),
        **STREAM,
        "inlet": (NUMBER, "Static pressure at the inlet; null where a segment on its way has a problem."),
        "outlet": (NUMBER, "That at the outlet."),
    }


class Exposures(Frame):
    """One row for each duty on a header that is solved, and cause in which it relieves."""

    COLUMNS = {
        **Duties.some("duty"),
        **Causes.some("cause"),
        "inflow": (KEY, "Its row of the `Inflows`."),
        "header_pressure": (NUMBER, "At the end of its outlet line."),
        "worse_pressure": (NUMBER, "The same on the worse reading, where a load is missing or may be."),
        "gap": (KEY, "The row of the `Inflows` with the largest such load."),
    }


class HeaderDuties(Frame):
    """One row for each duty on a header that is solved, in the cause that presses most; the lowest pressure first."""

    COLUMNS = {
        **Exposures.some("duty", "cause", "inflow", "header_pressure"),
        **Causes.some("cause_name"),
        "place": (PLACE, "This row."),
        "header": (TEXT, "The tag of its segment."),
        "worse_pressure": (NUMBER, "The highest of any cause on the worse reading, if that is higher."),
        "worse_cause": (TEXT, "The name of that cause."),
        "gap_source": (TEXT, "The device whose load is missing from it."),
        "gap_is_unjoined": (FLAG, "That device's load is known, and its segment or its cause is not."),
        "gap_is_doubted": (FLAG, "It is its cause."),
        "gap_is_supposed": (FLAG, "It is whether its case applies at all."),
    }


class LooseDuties(Frame):
    """One row for each duty that may relieve into a header in a common cause, and is not listed so; in the worst."""

    COLUMNS = {
        **Duties.some("duty"),
        **Inflows.some("is_doubted"),
        "worse_pressure": (NUMBER, "At the inlet of the segment that it may enter."),
    }


class Peaks(Frame):
    """One row for each of the `Segments`: the highest pressure at its inlet, which a shut valve sees too."""

    COLUMNS = {"highest": (NUMBER, "That pressure."), **Causes.some("cause")}


class HeaderCases(Frame):
    """One row for each of the `Loads`, in their order, as it stands before any header's pressure is known."""

    COLUMNS = {
        **Duties.some("case_row"),
        **Systems.some("system"),
        "own_event": (KEY, "A number that it shares with the cases that relieve together with it."),
        "family": (KEY, "The same on the worse reading."),
        "is_open": (FLAG, "It is sized."),
        "counts": (FLAG, "It is calculated, and no alternative outdoes it."),
        "is_fire": (FLAG, "Valves that are set for a fire lift in it."),
        "is_known": (FLAG, "Its load and fluid are known."),
        **STREAM,
    }
