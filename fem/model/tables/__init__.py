"""The tables of the model file. Each key's meaning, unit and default is written here."""
