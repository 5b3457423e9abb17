//! The one place where files are opened: decompression, byte-order marks, UTF-16 and line ends.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use super::flatzinc;
use super::large_file::LargeFile;
use super::spans::{SpanKind, spans};
pub(crate) use super::words::words;
use crate::error::{Error, Result, Source};
use crate::limits::{Limits, too_large};

/// As much as a pipe holds on Linux, so that one read empties it.
const BUFFER_BYTES: usize = 1 << 16;
/// The first bytes of a file, which tell its compression and its encoding.
const MAGIC_BYTES: usize = 4;
const UTF8_MARK: &[u8] = "\u{feff}".as_bytes();

/// A stream of bytes in UTF-8, or in whatever single-byte encoding the file has.
pub(crate) struct Input {
    pub name: String,
    reader: Box<dyn BufRead>,
    limits: Limits,
    /// The size of the file, if it has one, so that reading it whole need not copy it as it grows.
    expected_bytes: u64,
    /// The same file, if it can be read whole on two threads.
    large_file: Option<LargeFile>,
}

/// The whole of a JSON or FlatZinc file as text.
pub(crate) fn read_text(path: &Path, limits: Limits) -> Result<Source> {
    let mut input = Input::open(path, limits)?;
    let bytes = input.read_all()?;
    decode_text(input.name, bytes)
}

/// Bytes that are not UTF-8 are let through where they cannot change the meaning.
pub(super) fn decode_text(name: String, bytes: Vec<u8>) -> Result<Source> {
    let bytes = match String::from_utf8(with_unix_line_ends(bytes)) {
        Ok(text) => return Ok(Source::new(name, text)),
        Err(invalid) => invalid.into_bytes(),
    };
    let source = Source::new(name, String::from_utf8_lossy(&bytes));
    let Some(at) = first_bad_byte_that_matters(&bytes, flatzinc::is_text(&source.text)) else {
        return Ok(source);
    };
    let error = Error::input(format!(
        "the file is not UTF-8: byte 0x{:02X} suggests a legacy code page such as Windows-1252. \
         Save it with the UTF-8 encoding",
        bytes[at]
    ));
    // Each bad byte in an earlier comment has become a longer replacement character.
    let offset = String::from_utf8_lossy(&bytes[..at]).len();
    Err(error.at(&source, offset))
}

/// Windows ends a line with CR LF, and old Macs with CR alone.
fn with_unix_line_ends(bytes: Vec<u8>) -> Vec<u8> {
    if memchr::memchr(b'\r', &bytes).is_none() {
        return bytes;
    }
    let mut plain = Vec::with_capacity(bytes.len());
    for (at, &byte) in bytes.iter().enumerate() {
        if byte != b'\r' {
            plain.push(byte);
        } else if bytes.get(at + 1) != Some(&b'\n') {
            plain.push(b'\n');
        }
    }
    plain
}

fn first_bad_byte_that_matters(bytes: &[u8], is_flatzinc: bool) -> Option<usize> {
    let line_comment: &[u8] = if is_flatzinc { b"%" } else { b"//" };
    for (kind, range) in spans(bytes, line_comment) {
        let matters = match kind {
            SpanKind::Comment => false,
            // FlatZinc has strings only in annotations, but those of JSON are names.
            SpanKind::String => !is_flatzinc,
            SpanKind::Code => true,
        };
        if matters && let Err(invalid) = str::from_utf8(&bytes[range.clone()]) {
            return Some(range.start + invalid.valid_up_to());
        }
    }
    None
}

impl Input {
    pub const STDIN_NAME: &str = "<stdin>";

    pub fn open(path: &Path, limits: Limits) -> Result<Input> {
        if path == Path::new("-") {
            return Input::new(Input::STDIN_NAME, io::stdin(), limits);
        }
        let name = path.display().to_string();
        let file = File::open(path).map_err(|cause| unreadable(&name, &cause))?;
        let expected_bytes = file.metadata().map_or(0, |facts| facts.len());
        Ok(Input {
            expected_bytes,
            large_file: LargeFile::of(&file, expected_bytes, limits),
            ..Input::new(&name, file, limits)?
        })
    }

    pub fn new(name: &str, reader: impl Read + 'static, limits: Limits) -> Result<Input> {
        let packed = Input {
            name: name.into(),
            reader: buffered(reader),
            limits,
            expected_bytes: 0,
            large_file: None,
        };
        let mut input = packed.unpacked()?;
        input.convert_wide_text()?;
        input.skip_byte_order_marks()?;
        Ok(input)
    }

    /// Calls `each` with every line, trimmed, until it returns false. Its errors get the line's number.
    pub fn for_each_line(
        self,
        most_bytes: u64,
        mut each: impl FnMut(&[u8]) -> Result<bool>,
    ) -> Result<()> {
        self.for_each_numbered_line(most_bytes, |line, _| each(line))
    }

    /// The same, and `each` gets the line's number too.
    pub(super) fn for_each_numbered_line(
        mut self,
        most_bytes: u64,
        mut each: impl FnMut(&[u8], u64) -> Result<bool>,
    ) -> Result<()> {
        let mut buffer = Vec::new();
        let mut number = 0;
        let mut total_bytes = 0;
        loop {
            buffer.clear();
            let length = (&mut self.reader)
                .take(self.limits.bytes.saturating_add(1))
                .read_until(b'\n', &mut buffer)
                .map_err(|cause| unreadable(&self.name, &cause))? as u64;
            total_bytes += length;
            if length > self.limits.bytes || total_bytes > most_bytes {
                return Err(self.too_large());
            }
            if length == 0 {
                return Ok(());
            }
            for line in buffer.trim_ascii_end().split(|&byte| byte == b'\r') {
                number += 1;
                let goes_on = each(line.trim_ascii(), number)
                    .map_err(|error| error.on_line(&self.name, number))?;
                if !goes_on {
                    return Ok(());
                }
            }
        }
    }

    pub(super) fn read_all(&mut self) -> Result<Vec<u8>> {
        if let Some(bytes) = self.large_file.as_ref().and_then(LargeFile::read) {
            return Ok(bytes);
        }
        let mut bytes = Vec::with_capacity(self.expected_bytes.min(self.limits.bytes) as usize);
        (&mut self.reader)
            .take(self.limits.bytes)
            .read_to_end(&mut bytes)
            .map_err(|cause| unreadable(&self.name, &cause))?;
        if !self.peek()?.is_empty() {
            return Err(self.too_large());
        }
        Ok(bytes)
    }

    fn unpacked(mut self) -> Result<Input> {
        self.reader = match self.peek()?[..] {
            [0x1f, 0x8b, ..] => buffered(flate2::bufread::MultiGzDecoder::new(self.reader)),
            [0xfd, b'7', b'z', b'X'] => buffered(lzma_rust2::XzReader::new(self.reader, true)),
            [b'B', b'Z', b'h', ..] => return Err(self.cannot_unpack("compressed with bzip2")),
            [0x28, 0xb5, 0x2f, 0xfd] => return Err(self.cannot_unpack("compressed with zstd")),
            [b'P', b'K', 3, 4] => return Err(self.cannot_unpack("a zip archive")),
            _ => self.reader,
        };
        Ok(self)
    }

    /// Every format starts with ASCII, so where there is no mark the zero bytes give the encoding away.
    fn convert_wide_text(&mut self) -> Result<()> {
        match self.peek()?[..] {
            [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] | [1..=255, 0, 0, 0] | [0, 0, 0, 1..=255] => {
                Err(Error::input(format!(
                    "{} is in UTF-32. Save it with the UTF-8 encoding",
                    self.name
                )))
            }
            [0xff, 0xfe, ..] | [1..0x80, 0, ..] => self.convert_utf16(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..0x80, ..] => self.convert_utf16(u16::from_be_bytes),
            _ => Ok(()),
        }
    }

    fn convert_utf16(&mut self, unit: fn([u8; 2]) -> u16) -> Result<()> {
        let bytes = self.read_all()?;
        let (pairs, odd_byte) = bytes.as_chunks::<2>();
        let units = pairs.iter().map(|&pair| unit(pair));
        match char::decode_utf16(units).collect::<Result<String, _>>() {
            Ok(text) if odd_byte.is_empty() => {
                self.reader = Box::new(Cursor::new(text));
                Ok(())
            }
            _ => Err(Error::input(format!(
                "{} starts as UTF-16, but is damaged or cut short",
                self.name
            ))),
        }
    }

    /// There are several when a tool has added one to a file that had one.
    fn skip_byte_order_marks(&mut self) -> Result<()> {
        while self.peek()?.starts_with(UTF8_MARK) {
            self.reader
                .read_exact(&mut [0; UTF8_MARK.len()])
                .map_err(|cause| unreadable(&self.name, &cause))?;
        }
        Ok(())
    }

    /// The next few bytes, which stay to be read.
    fn peek(&mut self) -> Result<Vec<u8>> {
        let available = self
            .reader
            .fill_buf()
            .map_err(|cause| unreadable(&self.name, &cause))?;
        if available.len() >= MAGIC_BYTES || available.is_empty() {
            return Ok(available.iter().take(MAGIC_BYTES).copied().collect());
        }
        // A pipe may deliver them one at a time, so they are read and then put back in front.
        let mut start = Vec::new();
        (&mut self.reader)
            .take(MAGIC_BYTES as u64)
            .read_to_end(&mut start)
            .map_err(|cause| unreadable(&self.name, &cause))?;
        let rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
        self.reader = Box::new(Cursor::new(start.clone()).chain(rest));
        Ok(start)
    }

    fn cannot_unpack(&self, format: &str) -> Error {
        Error::input(format!(
            "{} is {format}; only gzip and xz are unpacked",
            self.name
        ))
    }

    fn too_large(&self) -> Error {
        let what = format!("{} has too many bytes", self.name);
        too_large(what, self.limits.bytes, "bytes")
    }
}

fn buffered(reader: impl Read + 'static) -> Box<dyn BufRead> {
    Box::new(BufReader::with_capacity(BUFFER_BYTES, reader))
}

fn unreadable(name: &str, cause: &io::Error) -> Error {
    Error::input(format!("cannot read {name}: {cause}"))
}
