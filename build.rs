//! With the feature `live`, builds the script of a live page from `web/`. Without it, this does nothing.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// What the script is built from. It is copied, so that the build leaves nothing in the source.
const PACKAGE_FILES: [&str; 4] = ["package.json", "package-lock.json", "scripts", "src"];
const RUST_FILES: [&str; 3] = ["Cargo.lock", "core", "web/wasm"];
/// Cargo sets these for the program, and they do not suit WebAssembly.
const HOST_VARIABLES: [&str; 3] = ["CARGO_BUILD_TARGET", "RUSTC_WORKSPACE_WRAPPER", "RUSTFLAGS"];

fn copy(from: &Path, to: &Path) -> std::io::Result<()> {
    if from.is_file() {
        return fs::copy(from, to).map(drop);
    }
    if to.exists() {
        fs::remove_dir_all(to)?;
    }
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name))?;
    }
    Ok(())
}

fn run(command: &mut Command) -> Result<(), String> {
    let program = command.get_program().to_string_lossy().into_owned();
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(_) => Err(format!("{program} failed")),
        Err(error) => Err(format!("{program} cannot be run: {error}")),
    }
}

fn build_script(workspace: &Path, out: &Path) -> Result<(), Box<dyn Error>> {
    if !workspace.join("web/wasm").is_dir() {
        return Err("the folder web/wasm is missing, as it is from a packaged crate".into());
    }
    let package = out.join("web");
    fs::create_dir_all(&package)?;
    for name in PACKAGE_FILES {
        println!("cargo::rerun-if-changed=web/{name}");
        copy(&workspace.join("web").join(name), &package.join(name))?;
    }
    for path in RUST_FILES {
        println!("cargo::rerun-if-changed={path}");
    }
    let npm = if cfg!(windows) { "npm.cmd" } else { "npm" };
    run(Command::new(npm).args(["ci", "--include=dev", "--no-audit", "--no-fund"]).current_dir(&package))?;

    let mut node = Command::new("node");
    node.arg("scripts/build.js").arg("--live").arg(out.join("live.js")).arg("--workspace").arg(workspace);
    for name in HOST_VARIABLES {
        node.env_remove(name);
    }
    let target = env::var_os("CARGO_TARGET_DIR").map_or_else(|| out.join("target"), PathBuf::from);
    Ok(run(node.env("CARGO_TARGET_DIR", target).current_dir(&package))?)
}

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_LIVE").is_none() {
        return;
    }
    let [workspace, out] =
        ["CARGO_MANIFEST_DIR", "OUT_DIR"].map(|name| PathBuf::from(env::var_os(name).unwrap_or_default()));
    if let Err(cause) = build_script(&workspace, &out) {
        println!(
            "cargo::error=the feature `live` needs a checkout, Node.js 20 with npm, and `rustup target add \
             wasm32-unknown-unknown`: {cause}"
        );
    }
}
