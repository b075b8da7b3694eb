#!/usr/bin/env bash
# A ROOMKEY_WINDOWS_SIGNER that signs the given file in place with osslsigncode.
#   WINDOWS_CERTIFICATE            a PKCS #12 file, in base64
#   WINDOWS_CERTIFICATE_PASSWORD   its password
#   WINDOWS_TIMESTAMP_URL          optional: the issuer's RFC 3161 service
set -euo pipefail

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
base64 --decode <<<"$WINDOWS_CERTIFICATE" >"$folder/certificate"
printf %s "$WINDOWS_CERTIFICATE_PASSWORD" >"$folder/password"
osslsigncode sign -pkcs12 "$folder/certificate" -readpass "$folder/password" -h sha256 -n Roomkey \
  ${WINDOWS_TIMESTAMP_URL:+-ts "$WINDOWS_TIMESTAMP_URL"} -in "$1" -out "$folder/signed"
cp "$folder/signed" "$1"
