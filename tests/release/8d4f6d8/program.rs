//! The flags and JSON keys that commit 8d4f6d8 added. Do not edit this.

/// Shadows the standard macro, so that the earlier release's runner takes this folder's command lines.
macro_rules! include_str {
    ("program.json") => {
        std::include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/release/8d4f6d8/program.json"))
    };
}

#[path = "../program.rs"]
mod runner;
