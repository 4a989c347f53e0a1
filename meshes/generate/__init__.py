"""Making a mesh from outlines, with gmsh or without it."""
