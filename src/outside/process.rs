//! Outside programs, started so that nothing of them outlives their handle.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process_group};

use crate::error::{Error, Result};

/// A shell command in a process group of its own. Dropping it kills the group.
pub(crate) struct Process {
    pub child: Child,
}

impl Process {
    /// The streams are standard input, output and error.
    pub fn start(command: &str, [input, output, errors]: [Stdio; 3]) -> Result<Process> {
        let child = Command::new("sh")
            .args(["-c", command])
            .stdin(input)
            .stdout(output)
            .stderr(errors)
            .process_group(0)
            .spawn()
            .map_err(|cause| Error::outside(format!("cannot run `{command}`: {cause}")))?;
        Ok(Process { child })
    }

    pub fn signal(&self, signal: Signal) {
        // It fails only when the whole group has ended already.
        let _ = kill_process_group(Pid::from_child(&self.child), signal);
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.signal(Signal::KILL);
        let _ = self.child.wait();
    }
}

/// As one word for the shell.
pub(crate) fn shell_quoted(path: &Path) -> String {
    format!("'{}'", path.to_string_lossy().replace('\'', r"'\''"))
}
