"""Bundled lines, trains, scenarios and the test key."""
