"""Joins RBCs, trains and a line, over TCP or in memory."""
