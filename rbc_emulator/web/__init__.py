"""The control API and the live page."""
