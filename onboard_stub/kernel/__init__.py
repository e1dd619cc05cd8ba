"""The kernel: modes, levels, acceptance and procedures, joining the other parts of the on-board."""
