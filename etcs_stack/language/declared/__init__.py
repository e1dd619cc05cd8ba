"""The declarations: system version 2.0 in full, the others as differences from a neighbour."""
