//! `oldzip._native`: the library's reader and the program's commands, for the Python package.
//!
//! Nothing here knows the ZIP format. All decoding runs detached from the interpreter, so that
//! other Python threads go on.

mod archive;
mod commands;
mod exceptions;
mod interrupt;
mod stream;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::archive::Archive;
    #[pymodule_export]
    use crate::commands::{main, run};
    #[pymodule_export]
    use crate::stream::Stream;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
