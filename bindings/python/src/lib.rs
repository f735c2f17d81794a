//! `oldzip._native`: the library's reader and the program's commands, for the Python package.
//!
//! Nothing here knows the ZIP format. All decoding runs detached from the interpreter, so that
//! other Python threads go on. Nothing here calls Python code or keeps a Python object; `job` says why.

mod archive;
mod commands;
mod exceptions;
mod file_object;
mod job;
mod stream;

#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::archive::{Archive, has_encoding};
    #[pymodule_export]
    use crate::commands::{main, run};
    #[pymodule_export]
    use crate::job::Job;
    #[pymodule_export]
    use crate::stream::Stream;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Imports now what could not be imported by a finalizer, while the interpreter shuts down.
    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.py().get_type::<crate::exceptions::BadZipFile>();
        Ok(())
    }
}
