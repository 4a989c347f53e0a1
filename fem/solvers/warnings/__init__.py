"""What an engineer must know about a model and its stages."""
