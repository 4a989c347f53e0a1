"""The side branches that reduce strength: factors of safety and design checks."""
