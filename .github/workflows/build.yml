# NOT YET RUN: this workflow has never been run on GitHub, and Roomkey has never been built on
# Windows or macOS themselves. Expect to adjust it.
name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # In Debian 12, since Ubuntu's Chromium is a snap, which cannot reach the extension's host.
  test-linux:
    runs-on: ubuntu-24.04
    container:
      image: rust:1.95-bookworm
      options: --init --shm-size 1g
    timeout-minutes: 90
    env:
      CARGO_INCREMENTAL: "0"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: rustup component add clippy rustfmt
      - uses: Swatinem/rust-cache@v2
      - run: cargo xtask test

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    env:
      CARGO_INCREMENTAL: "0"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Windows'
        uses: ilammy/setup-nasm@v1
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt
      - run: rustup default 1.95
      - uses: Swatinem/rust-cache@v2
      - run: cargo xtask test
      - if: runner.os == 'Windows'
        shell: powershell
        run: powershell -NoProfile -File tests/powershell/examples.ps1 target/debug

  # In Debian 12, so that the .deb asks for libraries no newer than that release has.
  package:
    if: startsWith(github.ref, 'refs/tags/') || github.event_name == 'workflow_dispatch'
    needs: [test-linux, test]
    runs-on: ubuntu-24.04
    container:
      image: rust:1.95-bookworm
      options: --init
    timeout-minutes: 120
    env:
      SIGNING: ${{ secrets.WINDOWS_CERTIFICATE != '' }}
    steps:
      - uses: actions/checkout@v4
      # The checkout belongs to another user than the container's, and `package` asks git for its files.
      - run: git config --global --add safe.directory "$PWD"
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: cargo xtask test-deb
      - run: cargo xtask test-windows
      - if: env.SIGNING == 'true'
        run: |
          apt-get install --yes --no-install-recommends osslsigncode
          echo "ROOMKEY_WINDOWS_SIGNER=$PWD/packaging/windows/sign.sh" >>"$GITHUB_ENV"
      - run: cargo xtask package
        env:
          WINDOWS_CERTIFICATE: ${{ secrets.WINDOWS_CERTIFICATE }}
          WINDOWS_CERTIFICATE_PASSWORD: ${{ secrets.WINDOWS_CERTIFICATE_PASSWORD }}
          WINDOWS_TIMESTAMP_URL: ${{ vars.WINDOWS_TIMESTAMP_URL }}
      - uses: actions/upload-artifact@v4
        with:
          name: linux-and-windows
          path: target/dist

  package-macos:
    if: startsWith(github.ref, 'refs/tags/') || github.event_name == 'workflow_dispatch'
    needs: [test-linux, test]
    runs-on: macos-latest
    timeout-minutes: 60
    env:
      SIGNING: ${{ secrets.MACOS_CERTIFICATE != '' }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: cargo build --locked --release --workspace --bin roomkey --bin roomkey-tray
      - if: env.SIGNING == 'true'
        uses: apple-actions/import-codesign-certs@v3
        with:
          p12-file-base64: ${{ secrets.MACOS_CERTIFICATE }}
          p12-password: ${{ secrets.MACOS_CERTIFICATE_PASSWORD }}
      - run: packaging/macos/bundle.sh
        env:
          ROOMKEY_MACOS_IDENTITY: ${{ env.SIGNING == 'true' && 'Developer ID Application' || '' }}
      - uses: actions/upload-artifact@v4
        with:
          name: macos
          path: target/dist/*.zip
