"""Writing out shorthand as ordinary regions, structures and stages."""
