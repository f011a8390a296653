name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    container:
      image: python:3.11-bookworm # .ci/run installs Debian's packages.
      options: --init # Some tests wait for an orphaned venue to end.
    env:
      # The captures and QuickFIX's scripts are not in this repository. The tests that read them
      # are skipped here, and the log lists each. Any other missing peer still fails.
      PSXSIM_WITHOUT_SHARED: "1"
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: .ci/run

  image:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: docker build -f docker/Dockerfile -t psxsim .
      - run: .ci/smoke-test-image
