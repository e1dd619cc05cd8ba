"""Euroradio over TCP: ALE, the safety layer and keys."""
