//! Languages defined by a folder: a grammar, scope rules and Dynamix rules.

#![forbid(unsafe_code)]
