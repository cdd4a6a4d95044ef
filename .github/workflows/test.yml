# UNTRIED: this workflow has never run. The project's own tests have run on Linux x86-64 only.
# It needs no data: lessons use their stand-ins, and tests on real recordings skip.
name: test (untried)

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.12", "3.14"]
        include:
          - { os: ubuntu-24.04-arm, python: "3.13" }
          - { os: macos-15-intel, python: "3.12", without: --ignore-glob=notebooks/15_* } # no JAX
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    env:
      PPGLAB_OFFLINE: "1"
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # one test lays out the first release's lessons
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: python -m pip install -e ".[test]"
      - run: python -m ppglab doctor
      - run: python -m ppglab._warm_up
      - run: python -m pytest --nbval-lax --nbval-current-env -n 2 --dist loadfile ${{ matrix.without }}

  wheels:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: make test-wheels
