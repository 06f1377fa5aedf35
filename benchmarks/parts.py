"""The parts of the benchmark."""

import shutil
from itertools import pairwise
from pathlib import Path
from statistics import median

from benchmarks.plants import Plants, smaller_orifice
from benchmarks.process import BenchmarkError, Measured, measure
from benchmarks.report import GB, figure, result, results_table, row, table

_TYPICAL, _LARGE = 5_000, 100_000
_REPEATS, _TURNS = 3, 5
# A difference of a second or two is lost in the drift of a few turns.
_MANY_TURNS = 11


def _best(probe: str, plant: Path) -> Measured:
    return min((measure(probe, plant) for _ in range(_REPEATS)), key=lambda run: run.facts["seconds"])


def _check_agreement(plant: Path) -> None:
    found = measure("agreement", plant).facts
    table("Quantity", "Compared", "Differing", "Largest relative difference", "Tolerance")
    for each in found["comparisons"]:
        largest, tolerance = each["largest_difference"], each["tolerance"]
        limits = ("" if largest is None else f"{largest:.1e}", f"{tolerance:.0e}" if tolerance else "equal")
        row(each["quantity"], f"{each['compared']:,}", f"{each['differing']:,}", *limits)
    print(
        f"\nOutlet lines on a step of the equations, where no back pressure is a solution: {found['on_step']:,}. "
        "Of their valves, only the loads, governing scenario and verdict are compared."
    )
    if examples := [f"{each['quantity']}: {example}" for each in found["comparisons"] for example in each["examples"]]:
        raise BenchmarkError("\n".join(["The two disagree, so no ratio is given.", *examples]))


def _whole_process(name: str, run: Measured) -> None:
    result(name, run.seconds, "s")
    result(f"{name}: peak memory", run.peak_bytes / GB, "GB")


def _stages(nights: dict[str, Measured]) -> None:
    table("Stage", *nights)
    for stage in dict.fromkeys(stage for night in nights.values() for stage in night.facts):
        row(stage, *(f"{night.facts[stage]:.2f} s" for night in nights.values()))
    rest = (night.seconds - sum(night.facts.values()) for night in nights.values())
    row("start, import, print the summary and exit", *(f"{seconds:.2f} s" for seconds in rest))


def comparison(plants: Plants) -> None:
    """`calculate` against a row-by-row script"""
    psvs = plants.size(_LARGE)
    plant = plants.synthetic(psvs, "stated")
    print(f"\n{psvs:,} PSVs with stated properties. Times are the best of {_TURNS}, from lists already parsed.")
    print("Peak memory is that of the process, which has read the lists too.")
    _check_agreement(plant)
    # In turns, since a shared machine's speed drifts.
    turns = [(measure("script", plant), measure("calculation", plant)) for _ in range(_TURNS)]
    script, ours = (min(runs, key=lambda run: run.facts["seconds"]) for runs in zip(*turns, strict=True))
    looping, as_called, with_tables = script.facts["seconds"], ours.facts["seconds"], ours.facts["seconds_with_tables"]
    results_table()
    result("Script", looping, "s")
    result("Script, for each PSV", 1e6 * looping / psvs, "µs")
    result("Script: peak memory", script.peak_bytes / GB, "GB")
    result("`calculate`", as_called, "s")
    result("`calculate`: peak memory", ours.facts["peak_bytes"] / GB, "GB")
    result("Script's time over `calculate`'s", looping / as_called, "×")
    result("`calculate` with every table read", with_tables, "s")
    result("`calculate` with every table read: peak memory", ours.peak_bytes / GB, "GB")
    result("Script's time over that", looping / with_tables, "×")


def run(plants: Plants) -> None:
    """`psvreg run --direct`"""
    nights = {}
    results_table()
    for full_size, fluids, number in (
        (_TYPICAL, "both", 1),
        (_TYPICAL, "both", 2),
        (_LARGE, "stated", 1),
        (_LARGE, "both", 1),
        (_LARGE, "both", 2),
    ):
        psvs = plants.size(full_size)
        name = f"{psvs:,} PSVs, {'default' if fluids == 'both' else fluids} fluids, night {number}"
        nights[name] = plants.night(plants.synthetic(psvs, fluids), number)
        _whole_process(name, nights[name])
    _stages(nights)


def _with_and_without(plants: Plants, psvs: int, both: list[Path], turns: int = _REPEATS) -> None:
    def night(plant: Path) -> float:
        shutil.rmtree(plants.out(plant), ignore_errors=True)
        return measure("night", plant, plants.out(plant)).seconds

    trials = {"`run --direct`": night, "`calculate`": lambda plant: measure("calculation", plant).facts["seconds"]}
    print(f"\n{psvs:,} PSVs with stated properties. Medians of {turns} turns.")
    table("Measurement", "Without", "With", "Ratio", "Added")
    for name, trial in trials.items():
        without, piped = map(median, zip(*([trial(plant) for plant in both] for _ in range(turns)), strict=True))
        row(name, figure(without, "s"), figure(piped, "s"), f"{piped / without:.2f}", figure(piped - without, "s"))


def connections(plants: Plants) -> None:
    """The same plant with and without a line list"""
    psvs = plants.size(_LARGE)
    _with_and_without(plants, psvs, [plants.synthetic(psvs, "stated", connections=has) for has in (False, True)])


def headers(plants: Plants) -> None:
    """The same plant with and without flare headers: ten or so, and then all joined into one"""
    psvs = plants.size(5000)
    plain = plants.synthetic(psvs, "stated")
    for plant in (plants.synthetic(psvs, "stated", headers=True), plants.one_header(psvs)):
        _with_and_without(plants, psvs, [plain, plant], _MANY_TURNS)


def _growth(plants: Plants, *full_sizes: int) -> None:
    costs: dict[int, dict[str, tuple[float, str]]] = {}
    results_table()
    for psvs in map(plants.size, full_sizes):
        plant = plants.synthetic(psvs, "stated")
        alone, night = measure("calculation", plant).facts, plants.night(plant)
        costs[psvs] = {
            "`calculate`": (alone["seconds"], "s"),
            "`calculate`, peak memory": (alone["peak_bytes"] / GB, "GB"),
            "`run --direct`": (night.seconds, "s"),
            "`run --direct`, peak memory": (night.peak_bytes / GB, "GB"),
        }
        for name, cost in costs[psvs].items():
            result(f"{name}: {psvs:,} PSVs", *cost)
    for fewer, more in pairwise(costs):
        for name, (cost, _) in costs[more].items():
            result(f"{name}: {more:,} over {fewer:,}", cost / costs[fewer][name][0], "×")


def scaling(plants: Plants) -> None:
    """Ten times the PSVs, with stated properties"""
    _growth(plants, _LARGE // 10, _LARGE)


def million(plants: Plants) -> None:
    """Ten times the PSVs again"""
    _growth(plants, _LARGE, _LARGE * 10)


def what_if(plants: Plants) -> None:
    """`psvreg what-if`"""
    psvs = plants.size(_TYPICAL)
    plant = plants.synthetic(psvs, "both")
    plants.night(plant)
    changed = measure("command", "what-if", plant, "--set", smaller_orifice(plant), "--out", plants.out(plant))
    results_table()
    _whole_process(f"One `--set`, {psvs:,} PSVs", changed)


def mixtures(plants: Plants) -> None:
    """Mixtures by direct integration"""
    count = plants.size(500)
    plant = plants.synthetic(count, "both", count)
    first, second = plants.night(plant, 1), plants.night(plant, 2)
    results_table()
    _whole_process(f"{count:,} mixtures, night 1", first)
    _whole_process(f"{count:,} mixtures, night 2", second)
    result("Night 1 over night 2", first.seconds / second.seconds, "×")
    _stages({"Night 1": first, "Night 2": second})


def gas_plant(plants: Plants) -> None:
    """Separators with their own gas and condensate, each with a fire and two failed valves"""
    count = plants.size(1_000)
    plant = plants.gas_plant(count)
    first, second = plants.night(plant, 1), plants.night(plant, 2)
    results_table()
    _whole_process(f"{count:,} separators, night 1", first)
    result("Night 1: peak memory with every process that it starts", first.family_bytes / GB, "GB")
    _whole_process(f"{count:,} separators, night 2", second)
    _stages({"Night 1": first, "Night 2": second})


def fluids(plants: Plants) -> None:
    """A seeded sweep over the families of plant fluids"""
    found = measure("fluid_sweep", plants.size(400)).facts
    table("Family", "Cases", "Solved")
    for family, (solved, count) in found["solved"].items():
        row(family, f"{count:,}", f"{solved / count:.2%}")
    table("Quantity", "Second model", "Compared", "Mean difference", "Largest", "Tolerance")
    for each in found["agreement"]:
        figures = (f"{each[name]:.1f} {each['unit']}" for name in ("mean", "largest", "tolerance"))
        row(each["quantity"], each["model"], f"{each['count']:,}", *figures)
    print(f"\n{found['pairs']:,} pairs of neighbouring states, {len(found['steps'])} with a step in area over 5%.")
    if found["faults"]:
        raise BenchmarkError("\n".join(found["faults"]))


def _awkward(name: str, plant: Path, plants: Plants) -> None:
    night = plants.night(plant)
    results_table()
    _whole_process(f"`run --direct`, {name}", night)
    _stages({"Time": night})


def chain(plants: Plants) -> None:
    """One system of chained vessels, all in one fire"""
    devices = plants.size(2_000)
    _awkward(f"{devices:,} devices", plants.chain(devices), plants)


def bad_rows(plants: Plants) -> None:
    """A PSV list in which every row is bad"""
    psvs = plants.size(_LARGE)
    _awkward(f"{psvs:,} bad rows", plants.all_bad(psvs), plants)


def dashboard(plants: Plants) -> None:
    """The dashboard in headless Chromium"""
    pages = {}
    for psvs, fluids in ((plants.size(_TYPICAL), "both"), (plants.size(_LARGE), "stated")):
        plant = plants.synthetic(psvs, fluids)
        plants.night(plant)
        file = plants.out(plant) / "dashboard.html"
        found = measure("dashboard", file).facts
        pages[f"{psvs:,} PSVs"] = {
            "File size": figure(file.stat().st_size / 1e6, "MB"),
            **{action: figure(1e3 * seconds, "ms") for action, seconds in found["seconds"].items()},
            "Script heap": figure(found["heap_bytes"] / 1e6, "MB"),
        }
    table("Measurement", *pages)
    for name in next(iter(pages.values())):
        row(name, *(page[name] for page in pages.values()))


def reading(plants: Plants) -> None:
    """Reading a PSV list with decimal commas and units in its cells"""
    read = measure("reading", plants.german_export(plants.size(1_000_000)))
    print(f"\n{read.facts['rows']:,} rows, {read.facts['rejected']:,} cells rejected.")
    results_table()
    result("Read and validate", read.facts["seconds"], "s")
    result("Peak memory", read.peak_bytes / GB, "GB")


def workbooks(plants: Plants) -> None:
    """Reading a PSV list from a workbook"""
    psvs, empty_rows = plants.size(20_000), plants.size(1_000_000)
    print(f"\nEach list has 27 columns. Times are the best of {_REPEATS}, after the imports.")
    results_table()
    for name, plant in (
        (f"{psvs:,} rows", plants.workbook(psvs, "plain")),
        (f"{psvs:,} rows with percentages and formulas", plants.workbook(psvs, "formulas")),
        (f"100 rows and {empty_rows:,} empty formatted ones", plants.workbook(100, "plain", empty_rows)),
    ):
        result(f"{name}: the grid", _best("workbook_grid", plant).facts["seconds"], "s")
        result(f"{name}: `read_register`", _best("register", plant).facts["seconds"], "s")


PARTS = {
    part.__name__.replace("_", "-"): part
    for part in (
        comparison,
        run,
        scaling,
        connections,
        headers,
        what_if,
        mixtures,
        gas_plant,
        fluids,
        chain,
        bad_rows,
        dashboard,
        reading,
        workbooks,
        million,
    )
}
"""Each one's docstring is its heading."""
