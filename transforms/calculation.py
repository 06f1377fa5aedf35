"""The whole calculation, from a register to its results."""

from datetime import date

from psvreg.schemas import outputs
from psvreg.schemas.register import Register
from psvreg.transforms import audit_results, results
from psvreg.transforms.cases import INPUT_DATA, gather_cases
from psvreg.transforms.checks import check_coverage, findings, run_checks
from psvreg.transforms.checks.rule import Audit
from psvreg.transforms.coverage import scenario_coverage
from psvreg.transforms.expressions import col
from psvreg.transforms.flare import flare_contributors, flare_loads
from psvreg.transforms.governing import governing_cases, settle_cases, with_events, with_shares
from psvreg.transforms.headroom import headroom
from psvreg.transforms.inputs import input_uses
from psvreg.transforms.library import Library
from psvreg.transforms.lines.built_up import size_with_lines
from psvreg.transforms.lines.line_checks import check_lines, starved_devices
from psvreg.transforms.loads import LOAD_STEPS, with_load
from psvreg.transforms.plant import assemble_plant
from psvreg.transforms.relief_state import PRESSURE_STEPS, STATE_STEPS, with_relief_state
from psvreg.transforms.results import Results, conform, lasting_case_ids, named, with_case_ids
from psvreg.transforms.selection import select_valves
from psvreg.transforms.sizing.back_pressure import needs_by_type
from psvreg.transforms.sizing.duties import SIZING_STEPS, pair_duties
from psvreg.transforms.throughput import Throughput, at_throughput
from psvreg.transforms.verdicts import judge
from psvreg.transforms.working import trace


def calculate(
    register: Register, library: Library | None = None, today: date | None = None, throughput: Throughput | None = None
) -> Results:
    """Every scenario, area, selection, verdict and finding of a register, as polars frames.

    A `library` that is passed in keeps the fluid states that it solves, for the next call. `today` is the day
    against which tests fall due and waivers expire. A `throughput` scales the loads that grow with it.
    """
    today = today or date.today()
    plant = assemble_plant(register, library or Library())
    cases, working = gather_cases(plant)
    if throughput:
        cases = at_throughput(cases, plant, throughput)
    cases = with_events(with_load(with_relief_state(cases, plant)))
    paired, duties = size_with_lines(pair_duties(cases, plant), plant)
    duties = with_shares(duties, plant)
    for stage, steps in ((0, PRESSURE_STEPS), (2, (*STATE_STEPS, *LOAD_STEPS))):
        working += trace(cases.filter(col("scenario") != INPUT_DATA), steps, stage, plant.atmosphere)
    working += trace(duties.filter(col("sizing_gap").is_null()), SIZING_STEPS, 3, plant.atmosphere)
    cases = settle_cases(cases, duties)
    governing = governing_cases(cases)
    lines = check_lines(duties, plant)
    devices = judge(plant, cases, duties, governing, starved_devices(lines, plant))
    selections = select_valves(needs_by_type(paired, duties, plant), cases, plant, register.valve_table)
    coverage = scenario_coverage(cases, plant)
    outcomes = run_checks(
        Audit(plant, cases, governing, duties, lines, devices, selections, coverage, register.valve_table, today)
    )
    contributors = flare_contributors(cases, plant)
    scenario_results = results.scenario_results(plant, cases, duties, devices, governing)
    case_ids = lasting_case_ids(scenario_results)
    return Results(
        scenario_results=with_case_ids(scenario_results, case_ids),
        governing_scenarios=with_case_ids(results.governing_scenarios(plant, devices, governing), case_ids),
        valve_selections=results.valve_selections(plant, devices, selections),
        protected_items=results.protected_items(plant),
        line_checks=with_case_ids(audit_results.line_checks(lines, cases), case_ids),
        findings=conform(named(findings(outcomes, plant.links.waivers, today), plant), outputs.FINDINGS),
        check_coverage=conform(check_coverage(outcomes), outputs.CHECK_COVERAGE),
        scenario_coverage=conform(named(coverage, plant), outputs.SCENARIO_COVERAGE),
        flare_loads=audit_results.flare_loads(flare_loads(contributors)),
        flare_contributors=audit_results.flare_contributors(plant, contributors),
        headroom=audit_results.headroom(plant, headroom(cases, devices)),
        rejected_rows=conform(plant.rejected_rows, outputs.REJECTED_ROWS),
        input_uses=conform(named(input_uses(register, plant, cases), plant), outputs.INPUT_USES),
        register=register,
        working_parts=working,
        case_ids=case_ids,
    )
