#!/bin/sh
# Runs a test program, as root, where nothing that it writes to /etc or /usr/lib reaches this
# machine's own. Every process that it starts ends with it.
set -eu
if [ -z "${ROOMKEY_TEST_POLICY:-}" ]; then
    export ROOMKEY_TEST_POLICY=1
    exec unshare --mount --pid --fork --kill-child --mount-proc sh "$0" "$@"
fi
mount -t tmpfs tmpfs /mnt
for folder in /etc /usr/lib; do
    mkdir -p "/mnt/upper$folder" "/mnt/work$folder"
    mount -t overlay overlay -o "lowerdir=$folder,upperdir=/mnt/upper$folder,workdir=/mnt/work$folder" "$folder"
done
# Not `exec`: the first process of a namespace must reap the others.
"$@"
