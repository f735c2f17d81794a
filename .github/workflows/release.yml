# For a tag such as v0.2.0: makes the release, tries it, attaches it to the tag, and publishes the
# page. The repository's settings must give Pages to GitHub Actions, and let tags deploy to the
# github-pages environment.
#
# actionlint accepts this file. It has not been run on GitHub.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-24.04
    # Debian 12 is where the scripts are tested, and its C library is the oldest that the wheel needs.
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - name: Check that the tag names this version
        run: test "$GITHUB_REF_NAME" = "v$(cargo pkgid | sed 's/.*[#@]//')"
      # Here a missing target is a failure, where the scripts would leave Windows out.
      - run: rustup target add x86_64-pc-windows-gnu
      # Debian offers the source of only its newest C library, which a later step fetches.
      - run: apt-get update && apt-get install -y libc6-dev
      - run: packaging/release
      - run: packaging/check
      - name: Add the source of the C library in the Linux program, as the LGPL asks
        working-directory: dist
        run: |
          apt-get download "glibc-source=$(dpkg-query --show --showformat='${Version}' libc6-dev)"
          sha256sum glibc-source_*.deb >>SHA256SUMS
      - uses: actions/upload-artifact@v4
        with:
          name: dist
          path: dist
      - run: mkdir site && cp dist/*.html site/index.html && cp dist/THIRD-PARTY.txt site
      - uses: actions/upload-pages-artifact@v3
        with:
          path: site

  attach:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: dist
          path: dist
      - run: >
          gh release create "$GITHUB_REF_NAME" dist/* --verify-tag
          --title "oldzip ${GITHUB_REF_NAME#v}" --notes "CHANGELOG.md in each archive tells what has changed."
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}

  page:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
