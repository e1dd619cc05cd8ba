"""The line: geometry, balise telegrams, signals and occupancy."""
