"""Pore pressure from a table, from seepage or from consolidation, and the forces of water."""
