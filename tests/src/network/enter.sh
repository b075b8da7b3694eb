#!/bin/sh
# Runs a test program, as root, where there is only loopback and these names exist. Every process
# that it starts ends with it.
set -eu
if [ -z "${ROOMKEY_TEST_NETWORK:-}" ]; then
    export ROOMKEY_TEST_NETWORK=1 PATH="$PATH:/usr/sbin:/sbin"
    exec unshare --net --mount --uts --pid --fork --kill-child --mount-proc sh "$0" "$@"
fi
ip link set lo up
hostname pc.corp.test
mount -t tmpfs tmpfs /dev/shm
printf '127.0.0.1 %s\n' localhost pc.corp.test wpad.corp.test cr.test 'proxy.test alias.test' \
    'node.test balancer.test' >/dev/shm/hosts
echo 'nameserver 127.0.0.1' >/dev/shm/resolv.conf
mount --bind /dev/shm/hosts /etc/hosts
mount --bind /dev/shm/resolv.conf /etc/resolv.conf
# Not `exec`: the first process of a namespace must reap the others.
"$@"
