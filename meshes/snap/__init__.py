"""Joining outlines and lines that nearly meet."""
