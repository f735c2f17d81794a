//! Salvages and repairs damaged archives.
