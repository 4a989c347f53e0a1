"""Joining what rounding has parted, and finding the gaps that are left."""
