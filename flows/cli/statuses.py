"""The exit statuses other than 0."""

CONDITION_HOLDS, NOTHING_PUBLISHED, SITES_OUTDATED = 1, 2, 3
