//! tenter is one VM, one garbage-collected heap and one tracing JIT that many languages share.
//!
//! This package holds the `tenter` command. It has no public Rust interface, and the crates that it
//! is built from are internal: they may change in any release.
