"""Reading, validating, editing and listing a model's input."""
