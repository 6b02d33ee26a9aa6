# Sourced by the scripts beside it. `prepare FOLDER EXTRAS` makes a virtual environment in the
# checkout, and installs again only when pyproject.toml has changed or the checkout has moved.
root=$(cd "$(dirname "$0")/.." && pwd)

prepare() {
    venv=$root/$1
    stamp="$root $2 $(cksum < "$root/pyproject.toml")"
    [ "$(cat "$venv/installed" 2>/dev/null)" = "$stamp" ] && return
    echo "Installing into $1 (first run only) ..." >&2
    installing_since=$(date +%s)
    "${PYTHON:-python3}" -m venv --clear "$venv"
    # The caller compiles the kernels, which saves installing Numba a second time, for the build.
    POLYSHELL_BUILD=none "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root[$2]" >&2 </dev/null
    # Where Python may not write bytecode as it goes, each start would compile the sources again.
    "$venv/bin/python" -m compileall -q "$root/polyshell" >&2 || true
    echo "$stamp" > "$venv/installed"
}
