"""The compiled pieces that several models share."""
