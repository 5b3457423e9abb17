//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{Error, Result};

/// What any new file gets, before the umask. A temporary file would be private.
const NEW_FILE_MODE: u32 = 0o666;

/// Goes to a temporary file beside the target, which [`OutputFile::commit`] renames. Dropping it
/// leaves the target as it was. Devices and pipes are written directly.
pub(crate) struct OutputFile {
    file: File,
    target: PathBuf,
    temporary: Option<TempPath>,
}

impl OutputFile {
    pub fn create(path: &Path) -> Result<OutputFile> {
        OutputFile::open(path).map_err(|cause| Error::writing(path.display(), &cause))
    }

    fn open(path: &Path) -> io::Result<OutputFile> {
        let mut permissions = fs::Permissions::from_mode(NEW_FILE_MODE);
        if let Ok(existing) = fs::metadata(path) {
            // Also for a regular file, since a rename would get round its being read-only.
            let file = OpenOptions::new().append(true).open(path)?;
            // `/dev/stdout` may lead to a regular file, which the shell holds open.
            if !existing.is_file() || path.starts_with("/dev") {
                return Ok(OutputFile {
                    file,
                    target: path.into(),
                    temporary: None,
                });
            }
            permissions = existing.permissions();
        }
        // A symbolic link stays, and the file that it leads to is replaced.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(Path::new("."));
        // A missing folder is found here, so that the error does not name the temporary file.
        fs::metadata(folder)?;
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".rr2sat")
            .permissions(permissions)
            .tempfile_in(folder)?
            .into_parts();
        Ok(OutputFile {
            file,
            target,
            temporary: Some(temporary),
        })
    }

    /// A handle that another thread can write through.
    pub fn handle(&self) -> Result<File> {
        self.file.try_clone().map_err(|cause| self.failure(&cause))
    }

    pub fn failure(&self, cause: &io::Error) -> Error {
        Error::writing(self.target.display(), cause)
    }

    pub fn commit(mut self) -> Result<()> {
        let Some(temporary) = self.temporary.take() else {
            return Ok(());
        };
        temporary
            .persist(&self.target)
            .map_err(|failure| self.failure(&failure.error))
    }

    pub fn write_whole(path: &Path, content: &str) -> Result<()> {
        let mut output = OutputFile::create(path)?;
        output
            .file
            .write_all(content.as_bytes())
            .map_err(|cause| output.failure(&cause))?;
        output.commit()
    }
}

/// Refuses an output that is an input, or another output.
pub(crate) fn refuse_same_file(output: &Path, other: &Path) -> Result<()> {
    if !is_same_file(output, other) {
        return Ok(());
    }
    Err(Error::input(format!(
        "writing {} would overwrite {}",
        output.display(),
        other.display()
    )))
}

fn is_same_file(output: &Path, other: &Path) -> bool {
    if let (Ok(a), Ok(b)) = (fs::metadata(output), fs::metadata(other)) {
        // Devices such as /dev/null may be shared.
        return a.is_file() && (a.dev(), a.ino()) == (b.dev(), b.ino());
    }
    // A file that is not there yet can be told only by its path.
    output != Path::new("-") && std::path::absolute(output).ok() == std::path::absolute(other).ok()
}
