# Qualify km-harness with live R, and keep the report. To check a study, copy this file and change the marked lines.
name: km-harness
on: [push, pull_request]
permissions:
  contents: read
jobs:
  qc:
    runs-on: ubuntu-24.04
    env:
      RPY2_CFFI_MODE: ABI
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends r-base-core r-cran-survival r-cran-km.ci
      - run: pip install ".[r]"  # for a study: pip install "km-harness[r] @ git+URL"
      - run: km-harness validate --require r --reports html,json,csv,junit,pdf  # for a study: km-harness run study.toml ...
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: km-report
          path: km-report
