"""Several registers in one run: each site in a folder of its own, and one database over all."""
