//! Running the two programs through a real shell, in a scratch folder.
#![allow(dead_code, reason = "each test file uses its own part")]

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A folder with `examples` in it, and as `typed` the same models without expressions, where `rr2sat` and `solve` are on the path.
pub struct Shell {
    folder: tempfile::TempDir,
}

#[derive(Debug)]
pub struct Ran {
    pub script: String,
    /// −1 if a signal killed it.
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Shell {
    pub fn new() -> Shell {
        let shell = Shell {
            folder: tempfile::tempdir().unwrap(),
        };
        std::os::unix::fs::symlink(root().join("examples"), shell.path("examples")).unwrap();
        std::os::unix::fs::symlink(root().join("tests/saved/typed"), shell.path("typed")).unwrap();
        shell
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Shell {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn run(&self, script: &str) -> Ran {
        let programs = Path::new(env!("CARGO_BIN_EXE_rr2sat")).parent().unwrap();
        let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
        let output = Command::new("sh")
            .args(["-c", script])
            .current_dir(self.folder.path())
            .env("PATH", path)
            .env("ROOT", root())
            .output()
            .unwrap();
        Ran {
            script: script.into(),
            code: output.status.code().unwrap_or(-1),
            out: String::from_utf8_lossy(&output.stdout).into_owned(),
            err: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// The output of a script that must succeed.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        let ran = self.run(script);
        assert_eq!(ran.code, 0, "{ran:#?}");
        ran.out
    }

    /// The last line of such a script's output.
    #[track_caller]
    pub fn json(&self, script: &str) -> Value {
        let out = self.ok(script);
        let Some(last) = out.lines().last() else {
            panic!("no output from {script}");
        };
        serde_json::from_str(last).unwrap()
    }

    /// The script must exit with `code` and say each of `words`, on either stream.
    #[track_caller]
    pub fn fails(&self, script: &str, code: i32, words: &[&str]) {
        let ran = self.run(script);
        let is_said = |word: &&str| ran.err.contains(word) || ran.out.contains(word);
        assert_eq!(ran.code, code, "{ran:#?}");
        assert!(words.iter().all(is_said), "{words:?} in {ran:#?}");
    }
}

/// More pigeons than holes, written so that neither presolve nor clause learning gets anywhere.
/// `extra` is more keys for each constraint that keeps two pigeons apart.
pub fn hopeless(extra: &str) -> String {
    // Pigeon a is in hole x[a] − a, and the shifts and the guard hide the clique.
    let mut constraints = Vec::new();
    for a in 1..=30 {
        for b in 1..a {
            constraints.push(format!(
                r#"{{"type": "linear", "x": ["x[{a}]", "x[{b}]"], "coeffs": [1, -1], "op": "!=", "n": {}, "if": "on"{extra}}}"#,
                a - b
            ));
        }
    }
    for a in 1..=30 {
        let holes = format!("{}..{}", a + 1, a + 29);
        constraints.push(format!(
            r#"{{"type": "member", "value": "x[{a}]", "s": "{holes}"}}"#
        ));
    }
    // The guard must hold, but it takes a decision to see that.
    for bound in ["coin", "1 - coin"] {
        constraints.push(format!(r#"{{"require": "on >= {bound}"}}"#));
    }
    format!(
        r#"{{"ints": {{"x": {{"size": 30, "domain": "1..60"}}, "on": "0..1", "coin": "0..1"}}, "constraints": [{}]}}"#,
        constraints.join(",")
    )
}
