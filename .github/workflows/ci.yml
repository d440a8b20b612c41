# Written for GitHub Actions, and not yet run there.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  all-checks:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          # The last one is the default; .ci/run finds the oldest by its name.
          python-version: |
            3.10
            3.11
      - name: Install TeX, so that the LaTeX tables are compiled
        run: |
          sudo apt-get update
          sudo apt-get install --no-install-recommends --yes texlive-latex-recommended
      - run: bash .ci/run

  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install ".[test]"
      - run: python -m pytest -m "not slow"
