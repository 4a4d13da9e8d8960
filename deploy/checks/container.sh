#!/usr/bin/env bash
# Builds the image and runs it as its own user, with no container engine and no image registry.
# Run as root, with Debian's buildah, debootstrap and curl. ROOTFS names a folder in which to keep the base.
# CPU names a class of CPUs to compile for, such as x86-64-v3.
set -euo pipefail
cd "$(dirname "$0")/../.."

work=$(mktemp -d)
chmod 755 "$work"
rootfs=${ROOTFS:-$work/rootfs}
launcher=
export BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker
buildah=(buildah --storage-driver vfs --root "$work/storage" --runroot "$work/run")

fail() { echo "FAILED: $*" >&2; tail -n 20 "$work/log" >&2; exit 1; }
inside() { "${buildah[@]}" run --volume "$work/tmp:/tmp" "$container" -- "$@"; }
ask() {
    curl --silent --fail --noproxy '*' --max-time 60 "http://127.0.0.1:$port/v1/evaluate" \
        --json '{"substance": "CO2", "T": [280, 320], "P": 5e6}'
}

# start SECONDS [BUILDAH OPTIONS]: serve on loopback, and wait that long for an answer.
start() {
    local limit=$1 began
    shift
    began=$(date +%s%3N)
    "${buildah[@]}" run --volume "$work/tmp:/tmp" "${settings[@]}" "$@" "$container" -- \
        sh -c 'echo $$ >/tmp/pid; exec isochore serve' >"$work/log" 2>&1 &
    launcher=$!
    until answer=$(ask); do
        kill -0 "$launcher" 2>/dev/null || fail "the server ended"
        (($(date +%s%3N) - began < 600000)) || fail "no answer"
        sleep 0.05
    done
    local took=$(($(date +%s%3N) - began))
    echo "  first answer after $took ms"
    ((took <= limit * 1000)) || late=yes
}

# A chroot shares this machine's process IDs, so the server's own is good here.
stop() {
    [[ $launcher ]] || return 0
    kill -TERM "$(cat "$work/tmp/pid")"
    local pid=$launcher
    launcher=
    wait "$pid"
}
trap 'stop || true; rm -rf --one-file-system "$work"' EXIT

echo "Making a Debian base"
[[ -x $rootfs/usr/bin/python3 ]] ||
    debootstrap --variant=minbase --include=python3,python3-venv,ca-certificates bookworm "$rootfs" >/dev/null
base=$("${buildah[@]}" from scratch)
"${buildah[@]}" add --quiet "$base" "$rootfs" /
# pip in the build trusts what this machine trusts.
"${buildah[@]}" copy --quiet "$base" /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
"${buildah[@]}" config --env PIP_CERT=/etc/ssl/certs/ca-certificates.crt "$base"
"${buildah[@]}" commit --quiet --rm "$base" localhost/base >/dev/null

echo "Building the image"
arguments=(--build-arg BASE=localhost/base) settings=()
for setting in ${CPU:+"NUMBA_CPU_NAME=$CPU" NUMBA_CPU_FEATURES=}; do
    arguments+=(--build-arg "$setting") settings+=(--env "$setting")
done
"${buildah[@]}" build "${arguments[@]}" --tag localhost/isochore . >"$work/log" 2>&1 || fail "the build"
"${buildah[@]}" images --format '  {{.Name}} {{.Size}}'
container=$("${buildah[@]}" from localhost/isochore)
install -d -m 1777 "$work/tmp"
port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
settings+=(--env ISOCHORE_HOST=127.0.0.1 --env "ISOCHORE_PORT=$port")
health=$("${buildah[@]}" inspect --type image --format '{{index .Docker.Config.Healthcheck.Test 3}}' localhost/isochore)
healthy() { "${buildah[@]}" run "${settings[@]}" "$container" -- python -c "$health" 2>/dev/null; }
late=

echo "Running it as user $(inside id -u)"
[[ $(inside id -u) != 0 ]] || fail "it runs as root"
[[ -z $(inside find /opt/isochore -writable -not -type l) ]] || fail "it can alter its own files"
! healthy || fail "the health check passes with no server"
start 5
expected=$answer
[[ $answer == *'"phase":["liquid","gas"]'* ]] || fail "a wrong answer: $answer"
healthy || fail "the health check"
stop || fail "no clean exit on SIGTERM"
[[ -z $(find "$work/tmp" -name '*.nb[ci]') ]] || fail "it compiled at run time"
root=$("${buildah[@]}" mount "$container")
[[ -z $(find "$root" -xdev -uid 10001) ]] || fail "it wrote outside /tmp"

echo "Running it as if on another CPU"
start 300 --env NUMBA_CPU_NAME=generic
[[ -n $(find "$work/tmp" -name '*.nbc') ]] || fail "it did not compile again"
python3 - "$expected" "$answer" <<'PYTHON' || fail "another answer: $answer"
import json, math, sys
first, second = (json.loads(text)["values"] for text in sys.argv[1:])
sys.exit(not all(math.isclose(a, b, rel_tol=1e-10) for name in first for a, b in zip(first[name], second[name])))
PYTHON
stop || fail "no clean exit on SIGTERM"
echo "  compiled code in /tmp: $(du -sh "$work/tmp" | cut -f1)"
[[ -z $late ]] || fail "a first answer came too late"
echo passed
