//! The program and the library as their users meet them. One binary, since each takes long to link.

#![allow(clippy::unwrap_used, reason = "helpers of tests fail by panicking")]

mod architecture;
mod backends;
mod bad_input;
mod compatibility;
mod curves;
mod drawings;
mod flags;
mod flat;
mod formats;
mod gltf;
mod inner_parts;
mod judge;
mod learn;
mod library;
mod looks;
mod maps;
mod naming;
mod options;
mod outputs;
mod print;
mod priority;
mod properties;
mod reading;
mod real_data;
mod samples;
mod scenes;
mod staging;
mod support;
