#!/usr/bin/env bash
# Puts the release programs into target/dist/Roomkey.app. Not yet run on a Mac.
# Notifications need the bundle, and the keychain asks again after each update unless
# ROOMKEY_MACOS_IDENTITY names a certificate to sign with.
set -euo pipefail
cd "$(dirname "$0")/../.."

app=target/dist/Roomkey.app
version=$(target/release/roomkey --version | cut -d ' ' -f 2)
rm -rf "$app"
mkdir -p "$app/Contents/MacOS" "$app/Contents/Resources"
cp target/release/roomkey target/release/roomkey-tray "$app/Contents/MacOS"
cp icons/app/icon.icns "$app/Contents/Resources"
sed "s/{version}/$version/" packaging/macos/Info.plist >"$app/Contents/Info.plist"
for code in "$app/Contents/MacOS/roomkey" "$app"; do
  codesign --force --options runtime --sign "${ROOMKEY_MACOS_IDENTITY:--}" "$code"
done
ditto -c -k --keepParent "$app" "target/dist/roomkey-$version-macos-$(uname -m).zip"
