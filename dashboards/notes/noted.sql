-- Each case once for its system. One that only a single device has keeps that device's tag.
CREATE OR REPLACE TEMP TABLE noted_cases AS
SELECT
    *,
    row_number() OVER (
        PARTITION BY system
        ORDER BY is_governing DESC, status <> 'calculated', required_area_mm2 DESC, scenario, item, case_id
    ) AS place
FROM (
    SELECT s.* REPLACE (if(devices = 1, psv_tag, NULL) AS psv_tag)
    FROM scenario_results s JOIN (
        SELECT case_id, min(psv_tag) AS psv_tag, count(*) AS devices
        FROM scenario_results SEMI JOIN noted USING (system) GROUP BY case_id
    ) USING (case_id, psv_tag)
);

CREATE OR REPLACE TEMP VIEW sheets AS
SELECT
    n.*, w.* EXCLUDE (psv_tag), s.fluid, s.relieving_pressure_bara, s.relieving_temperature_c, s.back_pressure_barg,
    words(coalesce(selected_type, valve_type)) AS type,
    inlet_class || ' × ' || outlet_class AS classes,
    CASE has_rupture_disk WHEN true THEN 'Yes' WHEN false THEN 'No' END AS disk,
    coalesce(selection_basis_mm2 / selected_count, if(valve_type = 'rupture_disk', n.required_area_mm2, NULL)) AS area_each,
    selected_area_mm2 / selected_count AS selected_each,
    n.relief_load_kg_h / selected_count AS load_each,
    (
        SELECT coalesce(array_to_string(list_sort(list(DISTINCT words(c.phase))), ', '), 'None') FROM noted_cases c
        WHERE c.system = n.system AND c.status = 'calculated' AND words(c.phase) <> n.phase
    ) AS other_phases,
    concat_ws('; ', missing, (
        SELECT min(message) FROM concerns WHERE tag = n.psv_tag AND "check" = 'set_pressure' AND NOT accepted
    )) AS caution
FROM noted n
LEFT JOIN scenario_results s USING (psv_tag, case_id)
LEFT JOIN (
    SELECT
        noted.psv_tag,
        max(value) FILTER (quantity = 'Overpressure allowed') AS overpressure,
        max(value) FILTER (quantity = 'Molar mass') AS mw,
        max(value) FILTER (symbol = 'k') AS k,
        max(value) FILTER (symbol = 'Z') AS z,
        max(value) FILTER (symbol = 'ρ') AS density,
        max(value) FILTER (symbol = 'μ') AS viscosity,
        max(value) FILTER (symbol = 'Pv') AS vapor_pressure
    FROM working JOIN noted USING (case_id) WHERE coalesce(working.psv_tag = noted.psv_tag, true) GROUP BY ALL
) w USING (psv_tag);
