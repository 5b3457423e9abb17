//! The one place where files are opened: decompression, byte-order marks, UTF-16 and line ends.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use crate::error::{Error, Result, Source};
use crate::limits::{Limits, too_large};

/// A stream of bytes in UTF-8, or in whatever single-byte encoding the file has.
pub(crate) struct Input {
    pub name: String,
    reader: Box<dyn BufRead>,
    limits: Limits,
}

/// The whole of a file as text.
pub(crate) fn read_text(path: &Path, limits: Limits) -> Result<Source> {
    let mut input = Input::open(path, limits)?;
    let bytes = input.read_all()?;
    match String::from_utf8(bytes) {
        // A lone carriage return is the line end of old Macs.
        Ok(text) if text.contains('\r') => Ok(Source::new(
            input.name,
            text.replace("\r\n", "\n").replace('\r', "\n"),
        )),
        Ok(text) => Ok(Source::new(input.name, text)),
        Err(invalid) => {
            let (at, bytes) = (invalid.utf8_error().valid_up_to(), invalid.as_bytes());
            let message = format!(
                "the file is not UTF-8: byte 0x{:02X} suggests a legacy code page such as Windows-1252. Save it with the UTF-8 encoding",
                bytes[at]
            );
            let text = String::from_utf8_lossy(&bytes[..bytes.len().min(at + 200)]).into_owned();
            Err(Error::input(message).at(&Source::new(input.name, text), at))
        }
    }
}

impl Input {
    pub fn open(path: &Path, limits: Limits) -> Result<Input> {
        if path == Path::new("-") {
            return Input::new("<stdin>", io::stdin(), limits);
        }
        let name = path.display().to_string();
        Input::new(
            &name,
            File::open(path).map_err(|cause| unreadable(&name, &cause))?,
            limits,
        )
    }

    pub fn new(name: &str, reader: impl Read + 'static, limits: Limits) -> Result<Input> {
        let mut input = Input {
            name: name.into(),
            reader: buffered(reader),
            limits,
        };
        let other = |format: &str| {
            Err(Error::input(format!(
                "{name} is {format}; only gzip and xz are unpacked"
            )))
        };
        match input.peek()?[..] {
            [0x1f, 0x8b, ..] => {
                input.reader = buffered(flate2::bufread::MultiGzDecoder::new(input.reader))
            }
            [0xfd, b'7', b'z', b'X', ..] => {
                input.reader = buffered(lzma_rust2::XzReader::new(input.reader, true))
            }
            [b'B', b'Z', b'h', ..] => return other("compressed with bzip2"),
            [0x28, 0xb5, 0x2f, 0xfd] => return other("compressed with zstd"),
            [b'P', b'K', 3, 4] => return other("a zip archive"),
            _ => {}
        }
        match input.peek()?[..] {
            [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] | [1..=255, 0, 0, 0] | [0, 0, 0, 1..=255] => {
                return Err(Error::input(format!(
                    "{name} is in UTF-32. Save it with the UTF-8 encoding"
                )));
            }
            [0xff, 0xfe, ..] | [1..0x80, 0, ..] => input.convert_utf16(u16::from_le_bytes)?,
            [0xfe, 0xff, ..] | [0, 1..0x80, ..] => input.convert_utf16(u16::from_be_bytes)?,
            _ => {}
        }
        while input.peek()?.starts_with("\u{feff}".as_bytes()) {
            input
                .reader
                .read_exact(&mut [0; 3])
                .map_err(|cause| unreadable(name, &cause))?;
        }
        Ok(input)
    }

    /// Calls `each` with every line, trimmed, until it returns false. Its errors get the line's number.
    pub fn for_each_line(
        mut self,
        most_bytes: u64,
        mut each: impl FnMut(&[u8]) -> Result<bool>,
    ) -> Result<()> {
        let (mut buffer, mut number, mut total) = (Vec::new(), 0, 0);
        loop {
            buffer.clear();
            let mut bounded = (&mut self.reader).take(self.limits.bytes.saturating_add(1));
            let length = bounded
                .read_until(b'\n', &mut buffer)
                .map_err(|cause| unreadable(&self.name, &cause))? as u64;
            total += length;
            if length > self.limits.bytes || total > most_bytes {
                return Err(self.too_large());
            }
            if length == 0 {
                return Ok(());
            }
            for line in buffer.trim_ascii_end().split(|&byte| byte == b'\r') {
                number += 1;
                if !each(line.trim_ascii()).map_err(|error| error.on_line(&self.name, number))? {
                    return Ok(());
                }
            }
        }
    }

    /// The first four bytes, which stay to be read. A pipe may deliver them one at a time.
    fn peek(&mut self) -> Result<Vec<u8>> {
        let available = self
            .reader
            .fill_buf()
            .map_err(|cause| unreadable(&self.name, &cause))?;
        if available.len() >= 4 || available.is_empty() {
            return Ok(available[..available.len().min(4)].to_vec());
        }
        let mut start = Vec::new();
        (&mut self.reader)
            .take(4)
            .read_to_end(&mut start)
            .map_err(|cause| unreadable(&self.name, &cause))?;
        let rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
        self.reader = Box::new(Cursor::new(start.clone()).chain(rest));
        Ok(start)
    }

    fn read_all(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut bounded = (&mut self.reader).take(self.limits.bytes);
        let more = bounded
            .read_to_end(&mut bytes)
            .and_then(|_| self.reader.fill_buf().map(|rest| !rest.is_empty()));
        if more.map_err(|cause| unreadable(&self.name, &cause))? {
            Err(self.too_large())
        } else {
            Ok(bytes)
        }
    }

    fn convert_utf16(&mut self, unit: fn([u8; 2]) -> u16) -> Result<()> {
        let bytes = self.read_all()?;
        let (pairs, odd) = bytes.as_chunks::<2>();
        let text = char::decode_utf16(pairs.iter().map(|&pair| unit(pair)))
            .collect::<Result<String, _>>()
            .ok()
            .filter(|_| odd.is_empty());
        let text = text.ok_or_else(|| {
            Error::input(format!(
                "{} starts as UTF-16, but is damaged or cut short",
                self.name
            ))
        })?;
        self.reader = Box::new(Cursor::new(text));
        Ok(())
    }

    fn too_large(&self) -> Error {
        too_large(
            format!("{} has too many bytes", self.name),
            self.limits.bytes,
            "bytes",
        )
    }
}

fn buffered(reader: impl Read + 'static) -> Box<dyn BufRead> {
    Box::new(BufReader::with_capacity(1 << 16, reader))
}

fn unreadable(name: &str, cause: &io::Error) -> Error {
    Error::input(format!("cannot read {name}: {cause}"))
}

/// The words of a line.
pub(crate) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
}

/// A decimal integer, or an error that says what `word` should have been.
pub(crate) fn integer<T: TryFrom<i128>>(word: &[u8], what: &str) -> Result<T> {
    let digits = word
        .strip_prefix(b"-")
        .or(word.strip_prefix(b"+"))
        .unwrap_or(word);
    let size = match digits.len() {
        1..=18 => digits
            .iter()
            .try_fold(0u64, |n, byte| {
                byte.is_ascii_digit()
                    .then(|| n * 10 + u64::from(byte - b'0'))
            })
            .map(i128::from),
        _ => str::from_utf8(digits)
            .ok()
            .filter(|_| digits.iter().all(u8::is_ascii_digit))
            .and_then(|digits| digits.parse().ok()),
    };
    let number =
        size.and_then(|size| T::try_from(if word.starts_with(b"-") { -size } else { size }).ok());
    number.ok_or_else(|| {
        Error::input(format!(
            "expected {what}, found {:?}",
            String::from_utf8_lossy(&word[..word.len().min(45)])
        ))
    })
}
