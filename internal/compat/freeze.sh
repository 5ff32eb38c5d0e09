#!/usr/bin/env bash
# Writes testdata/release1 afresh, by running this package's tests in a checkout of release 1. It needs the git history.
set -euo pipefail
cd "$(dirname "$0")/../.."
release=$(mktemp -d)
trap 'rm -rf "$release"' EXIT

git clone --quiet --no-checkout . "$release"
git -C "$release" checkout --quiet --detach df72944
cp -r internal/compat "$release/internal/"
# Release 1 lacks only the module that compares APIs.
go -C "$release" get "$(go list -m -f '{{.Path}}@{{.Version}}' golang.org/x/exp)"
go -C "$release" test -mod=mod ./internal/compat -run Release1 -freeze
cp "$release"/internal/compat/testdata/release1/* internal/compat/testdata/release1/
