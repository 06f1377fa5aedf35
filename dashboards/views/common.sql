CREATE TEMP MACRO words(name) AS
    upper(name[1]) || replace(regexp_replace(name, '^fire_', 'fire, '), '_', ' ')[2:];

-- "E-1 (equipment.csv row 3)" without its tag.
CREATE TEMP MACRO place(source) AS
    coalesce(nullif(regexp_extract(source, '\(([^()]* row \d+)\)$', 1), ''), source);

CREATE TEMP TABLE valves AS
SELECT
    row_number() OVER (ORDER BY verdict_rank(verdict), used_pct DESC, psv_tag) AS rank, *
FROM (
    SELECT
        v.* EXCLUDE (verdict_reason),
        g.case_id, g.item, g.relief_load_kg_h, g.relieves_with,
        words(g.scenario) AS scenario,
        words(g.phase) AS phase,
        if(starts_with(verdict_reason, g.scenario || ' needs '),
           words(g.scenario) || verdict_reason[length(g.scenario) + 1:], verdict_reason) AS verdict_reason,
        greatest(capacity_used_pct, stand_in_used_pct) AS used_pct,
        -- A spare that is too small is measured by itself.
        if(stand_in_used_pct > greatest(capacity_used_pct, 100), device_area_mm2, installed_area_mm2) AS area_mm2,
        concat_ws(' ', installed_orifice, nullif(replace(valve_type, '_', ' '), 'conventional'),
                  if(is_spare, '(spare)', NULL)) AS device,
        if(selected_count > 1, selected_count || ' × ', '') || designation
            || replace(' ' || selected_type, ' conventional', '') || ', class ' || inlet_class AS selection
    FROM valve_selections v LEFT JOIN governing_scenarios g USING (psv_tag)
) ORDER BY rank;

-- Those that only repeat a verdict matter here once they are waived.
CREATE TEMP VIEW concerns AS
SELECT
    *,
    words("check") AS concern,
    tag IN (SELECT psv_tag FROM valves) AS is_valve
FROM (SELECT * FROM findings WHERE waiver IS NOT NULL OR "check" NOT IN ('undersized', 'missing_data'));

CREATE TEMP VIEW tag_units AS
SELECT tag, arg_min(plant_unit, preference) AS plant_unit FROM (
    SELECT psv_tag AS tag, plant_unit, 1 AS preference FROM valves
    UNION ALL
    SELECT "key" || side, "value", 2 FROM inputs, (VALUES (''), (':shell'), (':tube')) sides(side)
    WHERE "column" = 'plant_unit' AND (list = 'exchangers' OR (list = 'equipment' AND side = ''))
) GROUP BY tag;

CREATE TEMP VIEW past_changes AS
SELECT * FROM register.history.changes JOIN (SELECT run_id, run_date FROM runs) USING (run_id) WHERE is_added;
