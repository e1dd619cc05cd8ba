"""The console beside the ladder of a live run."""
