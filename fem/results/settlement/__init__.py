"""The movement of the surface, its troughs, and the damage to buildings."""
