# Sourced by the other scripts. `prepare EXTRAS` leaves the project installed in $venv.
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
venv=$root/.venv

find_python() {
    for python in "${PYTHON:-python3}" python3.11 python3.12 python3.13 python3.14 python; do
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && return
    done
    echo "freightopt needs Python 3.11 or newer. Install it, or name it in PYTHON." >&2
    exit 1
}

prepare() {
    stamp=$venv/installed-${1:-core}
    # The place is part of the stamp, because a virtual environment does not survive a move.
    wanted="$root $(cat "$root/pyproject.toml" "$root/constraints.txt" | cksum)"
    [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
    echo "Setting up $venv. This happens once, and takes a minute or two." >&2
    if [ "$(cat "$venv/place" 2>/dev/null)" != "$root" ]; then
        find_python
        "$python" -m venv --clear "$venv" >&2
        echo "$root" >"$venv/place"
    fi
    (cd "$root" && "$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
        --constraint constraints.txt --editable ".${1:+[$1]}") >&2 </dev/null
    echo "$wanted" >"$stamp"
}
