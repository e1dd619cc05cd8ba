"""Reading and writing captures. `reader.Capture` gives the records of `records`."""
