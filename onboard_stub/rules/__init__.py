"""The tables of the SRS that govern the on-board, row by row. They hold no behaviour."""
