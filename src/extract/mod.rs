//! Puts members on disk safely.
