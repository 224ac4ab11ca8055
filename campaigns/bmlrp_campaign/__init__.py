"""Runs simulation campaigns with Snakemake and reports on them. Not a public API."""
