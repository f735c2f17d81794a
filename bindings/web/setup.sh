# Sourced by the scripts beside it: installs what is missing, and finds a way to compile for wasm.

. ../../.ci/need.sh

TARGET=wasm32-unknown-unknown

need_node_modules() {
    if ! command -v npm >/dev/null; then
        echo "Please install Node.js 20.19 or later, with npm." >&2
        return 1
    fi
    [ node_modules/.package-lock.json -nt package-lock.json ] || npm ci --ignore-scripts
}

need_browser() {
    [ -n "${CHROMIUM:-}" ] || need chromium
    CHROMIUM=${CHROMIUM:-$(command -v chromium)}
    export CHROMIUM
}

need_firefox() {
    [ -n "${FIREFOX:-}" ] || need firefox-esr
    FIREFOX=${FIREFOX:-$(command -v firefox-esr)}
    export FIREFOX
}

# The program that the page is compared with. A relative $OLDZIP is taken from the caller's folder.
need_program() {
    if [ -z "${OLDZIP:-}" ]; then
        (cd ../.. && cargo build --locked --release --target-dir target)
        OLDZIP=$PWD/../../target/release/oldzip
    elif [[ $OLDZIP == [!/]*/* ]]; then
        OLDZIP=$caller/$OLDZIP
    fi
    export OLDZIP
}

# cargo_for_wasm ARGUMENTS... is `cargo build` for wasm, with the output in target/wasm.
cargo_for_wasm() {
    local common=(build --target $TARGET --target-dir target/wasm "$@")
    if need_target $TARGET; then
        cargo "${common[@]}"
        return
    fi
    # Debian's compiler comes with the standard library's source, which it can build for wasm.
    need rustc-web cargo-web rust-web-src lld-22
    RUSTC_BOOTSTRAP=1 RUSTC=/usr/bin/rustc CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22 \
        /usr/bin/cargo "${common[@]}" -Zbuild-std=std,panic_abort
}
