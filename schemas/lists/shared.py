"""Columns and vocabularies that several lists have."""

import polars as pl

from psvreg.schemas.column import Column, choice, flag, flow, text

PLANT_UNIT = text(
    "plant_unit", "Process unit or area.", "unit|area|process unit|plant area|plant|unit name"
).never_needed
REMARKS = text("remarks", "What the row's other cells say that may bear on a verdict.", kind="note")
UNREAD_LOAD = (
    flow("unread_load", "The largest figure that looks like a load and is not read as one.").safest("high"),
    text("unread_header", "Where such figures stand.", kind="note"),
)
ON_VALVE_ROW = flag("on_valve_row", "It stands on a valve's row, and its tag is that valve's.", False)
IS_ON_VALVE_ROW = pl.col("on_valve_row").fill_null(False)
NOTE = text("note", "Free text.", "notes|remark|remarks|comment|comments", kind="note")
FLUID_ALIASES = "medium|fluid name|process fluid|service fluid|contents|relief fluid"


def tag(meaning: str, aliases: str) -> Column:
    return text("tag", meaning, f"tag name|tag id|{aliases}", kind="tag")


def group(meaning: str) -> Column:
    return text("group", meaning, "common cause|relief group", if_blank="relieves alone").settled()


def material(name: str, meaning: str, aliases: str, if_blank: str) -> Column:
    """Open-ended, since a material that is not in the rating tables is still a fact about the plant."""
    return choice(
        name,
        meaning,
        {
            "carbon steel": "CS|steel|killed carbon steel|KCS|LTCS",
            "chrome-moly": "chrome molybdenum|chrome molybdenum steel|Cr-Mo|chromoly|low alloy steel",
            "stainless steel": "SS|SST|stainless|austenitic stainless|austenitic stainless steel",
            "nickel-copper": "nickel copper alloy|Monel|Monel 400|Alloy 400|M35-1",
            "alloy 20": "CN7M|Carpenter 20",
        },
        aliases,
        patterns={
            "carbon steel": r"^(astm|asme)?(s?a216(gr)?)?wc[bc]$|^(astm|asme)?s?a(105|106|285|515|516)(gr)?\w{0,3}$",
            "chrome-moly": r"^(astm|asme)?(s?a217(gr)?)?wc[69]$",
            "stainless steel": r"^(ss|sst|sus|aisi|tp)?3(04|16|21|47)(l|h|ti)?(ss|sst|stainless(steel)?)?$"
            r"|^(astm|asme)?(s?a351(gr)?)?cf[38]m?$",
        },
        open_ended=True,
        if_blank=if_blank,
    ).never_needed
