"""Reading, writing and checking captures."""
