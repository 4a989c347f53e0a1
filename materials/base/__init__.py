"""What every table and kernel is built on: units, validation and compilation."""
