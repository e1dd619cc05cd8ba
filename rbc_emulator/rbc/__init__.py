"""The trackside's radio units: sessions, procedures, authorities and orders."""
