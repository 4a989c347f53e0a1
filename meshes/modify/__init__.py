"""Making one mesh from another."""
