//! Packed files: gzip is unpacked as it is read, and the other kinds are named.

use std::io::{self, BufRead, Read};

use flate2::bufread::MultiGzDecoder;

use crate::Error;

/// What a gzip file may unpack to where all of it is kept in memory. A small one can hold a thousand times its size.
pub(super) const MAX_UNPACKED_LEN: u64 = 128 << 20;

/// The marks of other formats: where each stands, its bytes, and what to tell the user.
const FOREIGN: &[(usize, &[u8], &str)] = &[
    (0, b"PK\x03\x04", "a zip file or a workbook; unpack it, or save the sheet as CSV"),
    (0, b"PK\x05\x06", "an empty zip file"),
    (0, b"\xD0\xCF\x11\xE0", "an old workbook; save the sheet as CSV"),
    (0, b"%PDF-", "a PDF; give the report itself"),
    (0, b"\x1F\x8B", "packed with gzip twice; unpack it once"),
    (4, b"1AY&SY", "packed with bzip2; unpack it"),
    (0, b"\xFD7zXZ", "packed with xz; unpack it"),
    (0, b"\x28\xB5\x2F\xFD", "packed with zstd; unpack it"),
    (0, b"7z\xBC\xAF", "a 7-Zip archive; unpack it"),
    (0, b"Rar!\x1A", "a RAR archive; unpack it"),
    (257, b"ustar", "a tar archive; unpack it, and give the folder"),
];

/// Whether `start` is the start of a gzip file. A pipe may have given only its first byte.
pub(super) fn is_gzip(start: &[u8]) -> bool {
    matches!(start, [0x1F] | [0x1F, 0x8B, ..])
}

pub(super) fn unpack(packed: impl BufRead + Send) -> impl BufRead + Send {
    io::BufReader::new(MultiGzDecoder::new(packed))
}

/// The error for a file that starts like one of the formats that are not read.
pub(super) fn foreign_format(start: &[u8]) -> Option<Error> {
    let has_mark = |at: usize, mark: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(mark));
    let (_, _, what) = FOREIGN.iter().find(|(at, mark, _)| has_mark(*at, mark))?;
    Some(Error::fatal("not-text", format_args!("this is {what}")))
}

/// The error for a failed read, by what that kind of failure means in a gzip file.
pub(super) fn read_error(error: io::Error, is_packed: bool) -> Error {
    match error.kind() {
        io::ErrorKind::FileTooLarge => Error::fatal(
            "too-large",
            format_args!(
                "it unpacks to more than {} MiB, too much to keep; unpack it first",
                MAX_UNPACKED_LEN >> 20
            ),
        ),
        io::ErrorKind::UnexpectedEof if is_packed => {
            Error::fatal("truncated", "the gzip file is cut off, and the rest of it is lost")
        }
        io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData if is_packed => {
            Error::fatal("gzip", "the gzip file is damaged, so what was read from it may be wrong")
        }
        _ => error.into(),
    }
}

/// A stream that fails at its limit. `io::Take` would end there, which passes for a whole file.
pub(super) struct Limited<R>(io::Take<R>);

impl<R: Read> Limited<R> {
    pub(super) fn new(stream: R) -> Self {
        Self(stream.take(MAX_UNPACKED_LEN + 1))
    }
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(target)?;
        if self.0.limit() == 0 { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(count) }
    }
}
