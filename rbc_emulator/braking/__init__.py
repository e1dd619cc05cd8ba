"""One train and one target: its limits as a table and as a drawing."""
