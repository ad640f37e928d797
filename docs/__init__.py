"""The manual, which ships with the program as `gshp_designer.manual`."""
