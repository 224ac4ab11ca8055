"""Turns stored runs into statistics, and those into the files of a report."""
