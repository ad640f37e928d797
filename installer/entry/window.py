"""Starts `gshp-designer` in the bundle."""

import multiprocessing

import kernel_cache

from gshp_designer.gui.launch import main

if __name__ == "__main__":
    multiprocessing.freeze_support()
    kernel_cache.use()
    main()
