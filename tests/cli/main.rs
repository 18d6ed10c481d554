//! The program and the library as their users meet them. One binary, since each takes long to link.

#![allow(clippy::unwrap_used, reason = "helpers of tests fail by panicking")]

mod bad_input;
mod curves;
mod drawings;
mod flat;
mod formats;
mod judge;
mod learn;
mod maps;
mod options;
mod outputs;
mod properties;
mod real_data;
mod support;
