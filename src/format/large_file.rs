//! Reads a large file on two threads, a half on each.
//!
//! Mapping it would be quicker still, but the process would be killed if the file were then cut short.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::Mutex;

use crate::background;
use crate::limits::Limits;

/// Fewer are read in a millisecond or two.
const FEWEST_BYTES: u64 = 1 << 22;

/// One whose bytes need no converting.
pub(super) struct LargeFile {
    file: File,
    length: u64,
}

impl LargeFile {
    pub fn of(file: &File, length: u64, limits: Limits) -> Option<LargeFile> {
        if !(FEWEST_BYTES..=limits.bytes).contains(&length) || !starts_as_plain_text(file) {
            return None;
        }
        let file = file.try_clone().ok()?;
        Some(LargeFile { file, length })
    }

    /// `None` if that fails or the length has changed, which ordinary reading then deals with.
    pub fn read(&self) -> Option<Vec<u8>> {
        let mut bytes = vec![0; usize::try_from(self.length).ok()?];
        let middle = self.length / 2;
        let (first, second) = bytes.split_at_mut(middle as usize);
        let second = Mutex::new(second);
        let (second, first) = background::join(
            || {
                self.file
                    .read_exact_at(&mut second.lock().ok()?, middle)
                    .ok()
            },
            || self.file.read_exact_at(first, 0).ok(),
        );
        let more = self.file.read_at(&mut [0], self.length).ok()?;
        first.and(second).filter(|()| more == 0).map(|()| bytes)
    }
}

/// Compressed and wide text, and a byte-order mark, all have some other byte among their first.
fn starts_as_plain_text(file: &File) -> bool {
    let mut start = [0; 8];
    let is_plain = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    file.read_exact_at(&mut start, 0).is_ok() && start.iter().all(is_plain)
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use itertools::Itertools;
    use tempfile::NamedTempFile;

    use super::*;
    use crate::format::input::read_text;

    fn file_with(bytes: &[u8]) -> NamedTempFile {
        let mut file = NamedTempFile::new().unwrap();
        file.write_all(bytes).unwrap();
        file
    }

    fn large_text() -> String {
        (0..FEWEST_BYTES / 6).join(" ")
    }

    #[test]
    fn a_large_text_is_the_same_in_every_encoding() {
        let text = large_text();
        let wide = text.encode_utf16().flat_map(u16::to_le_bytes).collect_vec();
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
        packed.write_all(text.as_bytes()).unwrap();
        let (marked, packed) = (format!("\u{feff}{text}"), packed.finish().unwrap());
        for bytes in [text.as_bytes(), marked.as_bytes(), &wide, &packed] {
            let source = read_text(file_with(bytes).path(), Limits::default()).unwrap();
            assert!(source.text == text, "{:?}", &bytes[..4]);
        }
    }

    #[test]
    fn it_gives_up_on_a_file_whose_length_has_changed() {
        let text = large_text();
        let (file, length) = (file_with(text.as_bytes()), text.len() as u64);
        let read = |length| {
            LargeFile::of(file.as_file(), length, Limits::default())
                .unwrap()
                .read()
        };
        assert!(read(length).unwrap() == text.as_bytes());
        assert!(read(length - 1).is_none() && read(length + 1).is_none());
    }
}
