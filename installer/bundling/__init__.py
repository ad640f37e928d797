"""The steps of `installer/build.py`."""
