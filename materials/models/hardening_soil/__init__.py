"""Hardening Soil, with or without small-strain stiffness."""
