"""Times psvreg against its targets, and against a row-by-row script: `python -m benchmarks --help`."""
