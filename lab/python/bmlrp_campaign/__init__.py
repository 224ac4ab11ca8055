"""Runs simulation campaigns with Snakemake and reports on them. Not a public API."""

__version__ = "0.1.0"
