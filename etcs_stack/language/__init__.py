"""The ETCS language of every system version, and its codec."""
