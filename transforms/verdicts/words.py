"""The words of a verdict."""

from psvreg.transforms.frames.words import Word


class Verdict(Word):
    UNDERSIZED = "undersized"
    INCOMPLETE = "incomplete"
    UNSIZED = "unsized"
    ADEQUATE = "adequate"


class Grounds(Word):
    """Why a device has its verdict."""

    SHUT = "shut"
    TOO_SMALL = "too_small"
    SPARE_TOO_SMALL = "spare_too_small"
    SPARE_IS_SHUT = "spare_is_shut"
    GAP = "gap"
    NO_ORIFICE = "no_orifice"
    PARTNER_HAS_NO_ORIFICE = "partner_has_no_orifice"
    LARGE_ENOUGH = "large_enough"
    NOTHING_CALCULATED = "nothing_calculated"


class Basis(Word):
    COMPLETE = "complete"
    PARTIAL = "partial"


class Omission(Word):
    """What makes a basis partial."""

    UNDESCRIBED_ITEM = "undescribed_item"
    NO_ITEM = "no_item"
    UNPLACED_VALVE = "unplaced_valve"
    UNCHECKED_LOAD = "unchecked_load"
    OPEN_CAUSE = "open_cause"
    LIGHT_OVERHEAD = "light_overhead"
    UNKNOWN_SOURCE = "unknown_source"
    CHATTER = "chatter"
    UNCOUNTED_INFLOW = "uncounted_inflow"
    TRAY_HOLDUP = "tray_holdup"
    DISPLACED_LIQUID = "displaced_liquid"
    TAILPIPE = "tailpipe"
    FIRE_ZONE = "fire_zone"
    NO_HEADER = "no_header"
    HEADER_LOAD = "header_load"
    UNPLACED_LOAD = "unplaced_load"
    UNZONED_NEIGHBOUR = "unzoned_neighbour"
