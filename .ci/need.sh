# Sourced by the project's scripts, to install what they lack.

# need [COMMAND:]PACKAGE ... installs each Debian package, unless it or the command is there.
need() {
    local it missing=() as_root=
    for it; do
        command -v "${it%:*}" >/dev/null ||
            [ "$(dpkg-query -Wf '${db:Status-Status}' "${it#*:}" 2>/dev/null)" = installed ] ||
            missing+=("${it#*:}")
    done
    [ ${#missing[@]} != 0 ] || return 0
    if ! command -v apt-get >/dev/null; then
        echo "Please install what Debian calls: ${missing[*]}" >&2
        return 1
    fi
    echo "Installing ${missing[*]}" >&2
    [ "$(id -u)" = 0 ] || as_root=sudo
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

has_target() {
    [ -d "$(rustc --print target-libdir --target "$1" 2>/dev/null)" ]
}

# need_target TRIPLE installs Rust's standard library for a target, and fails if that cannot be done.
need_target() {
    has_target "$1" || { timeout 120 rustup target add "$1" 2>/dev/null && has_target "$1"; }
}
