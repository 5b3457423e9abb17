//! Running the two programs through a real shell, in a scratch folder.
#![allow(dead_code, reason = "each test file uses its own part")]

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A folder with `examples` in it, where `rr2sat` and `solve` are on the path.
pub struct Shell(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub script: String,
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Shell {
    pub fn new() -> Shell {
        let shell = Shell(tempfile::tempdir().unwrap());
        std::os::unix::fs::symlink(root().join("examples"), shell.path("examples")).unwrap();
        shell
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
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
        let mut command = Command::new("sh");
        let output = command
            .args(["-c", script])
            .current_dir(self.0.path())
            .env("PATH", path)
            .env("ROOT", root())
            .output()
            .unwrap();
        let [out, err] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ran {
            script: script.into(),
            code: output.status.code().unwrap_or(-1),
            out,
            err,
        }
    }

    /// The output of a script that must succeed.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        let ran = self.run(script);
        assert_eq!(ran.code, 0, "{ran:#?}");
        ran.out
    }

    /// Its last line.
    #[track_caller]
    pub fn json(&self, script: &str) -> Value {
        serde_json::from_str(self.ok(script).lines().last().unwrap_or(script)).unwrap()
    }

    /// The script must exit with `code` and say each of `words`, on either stream.
    #[track_caller]
    pub fn fails(&self, script: &str, code: i32, words: &[&str]) {
        let ran = self.run(script);
        assert!(
            ran.code == code
                && words
                    .iter()
                    .all(|word| ran.err.contains(word) || ran.out.contains(word)),
            "{words:?} in {ran:#?}"
        );
    }
}

/// More pigeons than holes, written so that neither presolve nor clause learning gets anywhere.
pub fn hopeless(extra: &str) -> String {
    let pairs = (1..=30).flat_map(|a| (1..a).map(move |b| (a, b)));
    let differ = pairs.map(|(a, b)| format!(r#"{{"type": "linear", "x": ["x[{a}]", "x[{b}]"], "coeffs": [1, -1], "op": "!=", "n": {}{extra}}}"#, a - b));
    let shifted = (1..=30).map(|a| {
        format!(
            r#"{{"type": "member", "value": "x[{a}]", "s": "{}..{}"}}"#,
            a + 1,
            a + 29
        )
    });
    format!(
        r#"{{"ints": {{"x": {{"size": 30, "domain": "1..60"}}}}, "constraints": [{}]}}"#,
        differ.chain(shifted).collect::<Vec<_>>().join(",")
    )
}
