name: Packages

on:
  workflow_dispatch:
  push:
    tags: ["v*"]
  pull_request:
    paths: [installer/**, pyproject.toml, .github/workflows/packages.yml]

permissions:
  contents: read

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        # A Linux bundle needs a C library at least as new as that of the system that built it.
        system: [ubuntu-22.04, windows-2022, macos-15]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    env:
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Install Qt's libraries, and a desktop's tools
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends \
            libdbus-1-3 libegl1 libfontconfig1 libgl1 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 \
            libxcb-keysyms1 libxcb-randr0 libxcb-shape0 libxcb-xinerama0 fonts-dejavu-core \
            desktop-file-utils libglib2.0-bin shared-mime-info xauth xdotool xvfb
      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      - name: Build
        run: |
          python -m pip install -e ".[bundle]"
          python installer/build.py

      - name: Install the package, use it and remove it
        if: runner.os != 'Linux'
        run: python installer/smoke.py dist/*
      - name: Install the package, use it and remove it, on a virtual display
        if: runner.os == 'Linux'
        run: xvfb-run --server-args="-screen 0 1600x1000x24" python installer/smoke.py dist/*

      - uses: actions/upload-artifact@v4
        with:
          name: gshp-designer-${{ runner.os }}
          path: dist/*
          compression-level: 0
          if-no-files-found: error
