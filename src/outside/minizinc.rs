//! Registers rr2sat with MiniZinc.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::shell_quoted;
use crate::error::{Error, Result};
use crate::format::flatzinc::library_files;
use crate::format::output::OutputFile;

/// Where MiniZinc looks for a user's solvers.
pub(crate) fn default_minizinc_folder() -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(".minizinc/solvers"))
}

/// Writes the library, a launcher and the solver configuration. Returns the folder's absolute path.
/// The launcher runs `script`, or else this executable.
pub(crate) fn install_for_minizinc(folder: &Path, script: Option<&Path>) -> Result<PathBuf> {
    let failure = |cause| Error::writing(folder.display(), &cause);
    let folder = std::path::absolute(folder).map_err(failure)?;

    let library = folder.join("rr2sat/lib");
    fs::create_dir_all(&library).map_err(failure)?;
    for (name, text) in &library_files() {
        OutputFile::write_whole(&library.join(name), text)?;
    }

    // A solver configuration names a program but no arguments, so a script adds them.
    let launcher = folder.join("rr2sat/fzn-rr2sat");
    let program = script.map_or_else(std::env::current_exe, std::path::absolute);
    let program = shell_quoted(&program.map_err(failure)?);
    let script = format!("#!/bin/sh\nexec {program} minizinc run \"$@\"\n");
    OutputFile::write_whole(&launcher, &script)?;
    fs::set_permissions(&launcher, fs::Permissions::from_mode(0o755)).map_err(failure)?;

    let configuration = format!("{:#}\n", configuration(&library, &launcher));
    OutputFile::write_whole(&folder.join("rr2sat.msc"), &configuration)?;
    Ok(folder)
}

fn configuration(library: &Path, launcher: &Path) -> Json {
    let limit_flags = ["bytes", "cells", "universe", "clauses", "memory"].map(|name| {
        let help = format!("Raise the limit on {name}");
        json!([format!("--max-{name}"), help, "string", ""])
    });
    json!({
        "id": "org.rr2sat.rr2sat",
        "name": "rr2sat",
        "description": env!("CARGO_PKG_DESCRIPTION"),
        "version": env!("CARGO_PKG_VERSION"),
        "mznlib": library.to_string_lossy(),
        "executable": launcher.to_string_lossy(),
        "tags": ["rr2sat", "sat", "int", "set"],
        "stdFlags": ["-a", "-n", "-i", "-f", "-p", "-r", "-s", "-t"],
        "extraFlags": limit_flags,
        "supportsMzn": false,
        "supportsFzn": true,
        "needsSolns2Out": true,
    })
}
