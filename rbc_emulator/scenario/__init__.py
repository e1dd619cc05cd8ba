"""Scenario files, their runner and the Python API."""
