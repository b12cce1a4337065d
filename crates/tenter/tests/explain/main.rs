//! `tenter explain` and `--perf-map`, as a user runs them.
#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

mod harness;
mod perf_map;
