//! The program and the library as their users meet them. One binary, since each takes long to link.

#![allow(clippy::unwrap_used, reason = "helpers of tests fail by panicking")]

mod architecture;
mod backends;
mod bad_input;
mod cad;
mod charts;
mod compatibility;
mod coordinates;
mod curves;
mod damage;
mod drawings;
mod faults;
mod flags;
mod flat;
mod formats;
mod gltf;
mod inner_parts;
mod judge;
mod layers;
mod learn;
mod library;
mod looks;
mod maps;
mod masks;
mod meshes;
mod naming;
mod options;
mod outputs;
mod print;
mod priority;
mod properties;
mod reading;
mod real_data;
mod robots;
mod samples;
mod scenes;
mod sheets;
mod staging;
mod support;
mod volumes;
mod writers;
