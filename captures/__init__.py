"""Bundled sample captures."""
