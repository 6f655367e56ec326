"""Bringing tables into a study, and writing its data out."""
