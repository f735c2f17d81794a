//! Methods from after PKZIP 2, each through a crate behind a Cargo feature.

#[cfg(any(feature = "bzip2", feature = "deflate64", feature = "lzma"))]
mod pump;

/// Declares a module whose `DECODER` is `Unsupported` when its feature is off.
macro_rules! optional {
    ($($module:ident if $feature:literal;)*) => {$(
        #[cfg(feature = $feature)]
        pub(super) mod $module;
        #[cfg(not(feature = $feature))]
        pub(super) mod $module {
            use crate::codec::decoder::DecoderKind;
            pub(crate) const DECODER: DecoderKind = DecoderKind::Unsupported;
        }
    )*};
}

optional! {
    bzip2 if "bzip2";
    deflate64 if "deflate64";
    lzma if "lzma";
    ppmd if "ppmd";
    xz if "lzma";
    zstd if "zstd";
}
