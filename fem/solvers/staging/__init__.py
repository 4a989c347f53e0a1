"""Building one stage after another, and finding its equilibrium."""
