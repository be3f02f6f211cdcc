//! Text files in every encoding, arriving in pieces of any size.

use std::io::{self, BufRead, Read};

use report_templates::read::TextReader;

struct Pieces<'a>(&'a [u8], usize);

impl Read for Pieces<'_> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let len = self.1.min(target.len());
        self.0.read(&mut target[..len])
    }
}

fn read(bytes: &[u8], piece_len: usize) -> Vec<u8> {
    let mut text = Vec::new();
    TextReader::new(Pieces(bytes, piece_len)).read_to_end(&mut text).unwrap();
    text
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "id;21 °C;€;\u{1F4A7}\r\n".repeat(5000);
    for saved in [text.clone(), format!("\u{FEFF}{text}")] {
        let utf16 = |bytes: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for bytes in [saved.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            for piece_len in [1, 2, 3, 7, usize::MAX] {
                assert!(read(&bytes, piece_len) == text.as_bytes(), "{:x?} by {piece_len}", &bytes[..4]);
            }
        }
    }
}

#[test]
fn other_bytes_are_untouched() {
    for bytes in [&b""[..], b"a", b"\xEF\xBB", b"\xFF", b"21 \xB0C", b"\0\0\0"] {
        assert_eq!(read(bytes, 1), bytes);
    }
}

#[test]
fn broken_utf16_is_marked() {
    assert_eq!(read(b"a\0\0\xD8b\0c", 1), "a\u{FFFD}b\u{FFFD}".as_bytes());
    assert_eq!(read(b"a\0\0\xD8", 1), "a\u{FFFD}".as_bytes());
}

#[test]
fn a_line_is_handed_on_without_waiting_for_the_next() {
    struct Silent;
    impl Read for Silent {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("this read would block")
        }
    }
    for bytes in [&b"e5\n"[..], b"\xEF\xBB\xBFe5\n", b"\xFF\xFEe\x005\0\n\0"] {
        let mut line = String::new();
        TextReader::new(bytes.chain(Silent)).read_line(&mut line).unwrap();
        assert_eq!(line, "e5\n");
    }
}
