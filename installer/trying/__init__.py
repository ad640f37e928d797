"""The steps of `installer/smoke.py`."""
