"""The frames that this stage gives."""

from psvreg.transforms.fluids.frames import COMPARISON, Arrivals
from psvreg.transforms.fluids.words import FlowBasis
from psvreg.transforms.frames.declared import FLAG, KEY, NUMBER, PLACE, REASON, TEXT, Frame
from psvreg.transforms.plant.words import SCENARIO


class RuledOut(Frame):
    """One row for each case that does not apply. No later stage works on it."""

    COLUMNS = {
        **Arrivals.some("case_id", "place", "fluid_id"),
        "system": (KEY, "Its relief system."),
        "scenario": (SCENARIO, "Its cause."),
        "item": (TEXT, "The tag that it is about."),
        "item_id": (KEY, "The protected item; null for a whole system."),
        "group": (TEXT, "Cases of one group relieve together."),
        "excluded": (REASON, "Why it does not apply."),
    }


class Derivations(Frame):
    """One row for each case that a scenario derives. Later stages know nothing more of a scenario than this."""

    COLUMNS = {
        **RuledOut.COLUMNS,
        "subject": (KEY, "The item or instrument that it is about."),
        "missing": (REASON, "Why it cannot be calculated."),
        "supposed": (REASON, "The doubt on whose worse reading alone it applies."),
        "rival_scenario": (SCENARIO, "It is an alternative to its subject's case of this cause."),
        "margin": (NUMBER, "The factor by which its flow could be larger; infinite if no method bounds it."),
        "margin_reason": (REASON, "The doubt on whose worse reading it is."),
        "load_method": (TEXT, "How its load is found."),
        "flow": (NUMBER, "Its flow, unless it has a heat input."),
        "credit": (NUMBER, "A flow to take off the load."),
        "credit_basis": (FlowBasis.dtype(), "What that is given in."),
        "heat_input": (NUMBER, "Heat that boils or expands the fluid."),
        **Arrivals.some(
            "regime", "flow_basis", "own_temperature", "source_temperature", "stored_pressure", "hot_temperature",
            "source_phase", "source_enthalpy", "flashed_density", "flashed_omega",
        ),
        "thermal_flow": (NUMBER, "Of a tank's breathing, the air that is not moved by liquid."),
        "fire_area": (NUMBER, "Area exposed to fire."),
        "source_comparison": (COMPARISON, "The stated density at the source, beside the library's."),
        "two_orifice_load": (NUMBER, "What the full method gives, where the short form is used."),
        "meets_liquid": (FLAG, "It enters what may be full of liquid, and no case sizes that liquid."),
        "holdup_factor": (NUMBER, "How much more heat a column with no `holdup` would take, were it wet throughout."),
        "heated_temperature": (NUMBER, "What a vessel's gas must reach to lift the valve."),
        "wall_temperature": (NUMBER, "What its wall can stand."),
    }  # fmt: skip


class Cases(Frame):
    """One row for each case to be worked out: derived, stated, or standing for a fault of the lists."""

    COLUMNS = {
        **Derivations.COLUMNS,
        "stated_id": (KEY, "The stated row that it is."),
        "superseded": (REASON, "What replaces it."),
        "superseded_by": (KEY, "That stated row."),
        "remark": (REASON, "The reason given for a stated load."),
        "valve": (KEY, "The device on whose row it stands."),
        "own_word": (TEXT, "A cause in the user's own words."),
        "stand_in": (PLACE, "A valve's row that states a load for this derived cause."),
        "may_add": (REASON, "Why this fire may burn beside the derived one."),
        "overpressure": (NUMBER, "Overpressure allowed in this case alone."),
        "stated_pressure": (NUMBER, "The pressure that it was sized at."),
        "names_fluid": (FLAG, "A row of the scenarios list says which fluid it relieves."),
        "rival": (KEY, "The case that it is an alternative to: only the larger counts."),
        "is_twin": (FLAG, "It is its rival on a worse reading, and no case of its own."),
        "column_place": (PLACE, "The column whose overhead it is, where that is taken for the vapour of its fluid."),
        "has_own_heat": (FLAG, "Its hot temperature is that of a coil or tracing, and not of a process stream."),
        **Arrivals.some("must_boil"),
    }


class Loads(Frame):
    """One row for each of the `Cases`, in their order, and in that of their `States`: what must be relieved."""

    COLUMNS = {
        **Cases.some("case_id", "system", "scenario", "item_id", "place", "group", "valve", "own_word", "overpressure"),
        **Cases.some("excluded", "missing", "supposed", "superseded", "stand_in", "may_add", "source_phase"),
        **Cases.some("rival", "is_twin", "column_place", "stored_pressure", "margin", "margin_reason"),
        **Cases.some("thermal_flow"),
        "load": (NUMBER, "Mass flow to relieve."),
        "relief_density": (NUMBER, "Density at the inlet."),
    }


class Particulars(Frame):
    """One row for each of the `Cases`, in their order: what only checks and tables read."""

    COLUMNS = Cases.some(
        "item", "fluid_id", "load_method", "remark", "stated_id", "superseded_by", "heat_input", "fire_area",
        "hot_temperature", "source_comparison", "two_orifice_load", "heated_temperature", "wall_temperature",
        "has_own_heat", "meets_liquid", "holdup_factor",
    )  # fmt: skip


class Swells(Frame):
    """One row for each case that boils the liquid of a vessel."""

    COLUMNS = {
        **Cases.some("case_id"),
        "reaches": (FLAG, "The swollen liquid reaches the top; null where the level or the shape is not known."),
        "swollen": (NUMBER, "The share of the vessel that it would fill, where that may be all."),
        "times": (NUMBER, "About how many times the vapour's area both phases need."),
        "is_mixed": (FLAG, "It is sized for both."),
    }
