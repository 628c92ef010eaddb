name: CI

on:
  push:
    branches: [main, master]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  everything:
    runs-on: ubuntu-latest
    # The oldest Node.js that we support. .ci/run installs the newer ones, and Debian's packages.
    container:
      image: node:20-bookworm
      options: --init --shm-size=1g
    timeout-minutes: 75
    env:
      # Firefox refuses a home folder that belongs to another user.
      HOME: /root
    steps:
      - uses: actions/checkout@v6
        with:
          # The upgrade tests build the first release from the history.
          fetch-depth: 0
      - uses: mamba-org/setup-micromamba@v3
        with:
          init-shell: none
      - run: git config --global --add safe.directory "$PWD"
      - run: npm install --global npm@11
      - run: .ci/run

  # The tests in e2e/ need Debian's servers, so the other systems take a new user's steps instead.
  app:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
        node: [22, 24, 26]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: ${{ matrix.node }}
      - run: npm run build
      - run: node create/bin.js ../app --yes --no-start
      - name: Check and test the app, and test it in a browser in development and as built
        working-directory: ../app
        run: |
          npm run check
          npm test
          npm run test:e2e
          E2E_TARGET=production npm run test:e2e
