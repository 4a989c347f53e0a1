"""The calculation report, and its tables."""
