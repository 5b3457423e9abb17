//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::{Error, Result};

/// Goes to a temporary file beside the target, which [`OutputFile::commit`] renames. Dropping it
/// leaves the target as it was. Devices and pipes are written directly.
pub(crate) struct OutputFile {
    file: File,
    target: PathBuf,
    temporary: Option<TempPath>,
}

impl OutputFile {
    pub fn create(path: &Path) -> Result<OutputFile> {
        let create = || -> io::Result<OutputFile> {
            let existing = fs::metadata(path).ok();
            if let Some(metadata) = &existing {
                // Also for a regular file, since a rename would get round its being read-only.
                let file = OpenOptions::new().append(true).open(path)?;
                if !metadata.is_file() || path.starts_with("/dev") {
                    return Ok(OutputFile {
                        file,
                        target: path.into(),
                        temporary: None,
                    });
                }
            }
            let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
            let permissions = existing.map_or(fs::Permissions::from_mode(0o666), |metadata| {
                metadata.permissions()
            });
            let folder = target.parent().unwrap_or(Path::new("."));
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
        };
        create().map_err(|cause| Error::writing(path.display(), &cause))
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
    let same = match (fs::metadata(output), fs::metadata(other)) {
        (Ok(a), Ok(b)) => a.is_file() && (a.dev(), a.ino()) == (b.dev(), b.ino()),
        _ => {
            output != Path::new("-")
                && std::path::absolute(output).ok() == std::path::absolute(other).ok()
        }
    };
    if same {
        Err(Error::input(format!(
            "writing {} would overwrite {}",
            output.display(),
            other.display()
        )))
    } else {
        Ok(())
    }
}
