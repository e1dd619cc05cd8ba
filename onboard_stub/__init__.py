"""The reference train: an ETCS on-board, a vehicle model and an automatic driver."""
