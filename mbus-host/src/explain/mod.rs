//! A telegram byte by byte: each range of bytes beside its meaning.

mod sheet;

use std::{fmt, ops::Range};

use mbus_app::{Framing, Telegram};
use sheet::Sheet;
use wmbus::Decoder;

use crate::{Fault, harmless};

const BYTES_A_LINE: usize = 10;

/// Each range of a telegram's bytes beside its meaning, from [`Receiver::explain`](crate::Receiver::explain).
///
/// `Display` prints it as `mbus decode --explain` does. The words are for people, and may change.
#[derive(Clone, Debug)]
pub struct Explanation {
    frame: Vec<Span>,
    rebuilt: Vec<Span>,
    fault: Option<Fault>,
    /// The byte that the fault's offset names.
    failed_at: usize,
}

/// Bytes that follow each other and have one meaning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    start: usize,
    bytes: Vec<u8>,
    meaning: String,
    records: Vec<usize>,
}

/// The bytes of a telegram, and how they are to be taken.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a> {
    pub(crate) framing: Option<Framing>,
    pub(crate) skipped: usize,
    pub(crate) bytes: &'a [u8],
}

impl Explanation {
    /// The bytes as received, in order. Encrypted ones are shown decrypted where that was done.
    pub fn spans(&self) -> &[Span] {
        &self.frame
    }

    /// The payload, if it was put together or expanded and so has no place among the bytes as received.
    pub fn rebuilt_spans(&self) -> &[Span] {
        &self.rebuilt
    }

    /// The byte that failed, if any did: among the rebuilt spans if there are some, and else among
    /// the others. Bytes that end too soon fail just behind the last.
    ///
    /// ```
    /// # use mbus_host::Receiver;
    /// let mut receiver = Receiver::new();
    /// let error = receiver.decode(&[0x68, 6, 6, 0x68, 8, 1, 0x78, 1, 0x16, 42, 0x00, 0x16]).unwrap_err();
    /// assert_eq!(error.kind(), "checksum");
    /// assert_eq!(receiver.explain(error.readout().unwrap()).unwrap().failed_at(), Some(10));
    /// ```
    pub fn failed_at(&self) -> Option<usize> {
        let last = self.rebuilt.last().or(self.frame.last());
        self.fault.as_ref().map(|_| self.failed_at.min(last.map_or(0, |span| span.range().end)))
    }

    pub(crate) fn new(
        decoder: &Decoder<'_>,
        Frame { framing, skipped, bytes }: Frame<'_>,
        telegram: Option<Telegram<'_>>,
        fault: Option<&Fault>,
        buffer: &mut [u8],
    ) -> Self {
        let mut frame = Sheet::new(bytes, "not decoded");
        let given = bytes.get(skipped..).unwrap_or(&[]);
        let is_framed = framing != Some(Framing::Records);
        let own = if is_framed { wmbus::without_sync_word(given) } else { given };
        let start = bytes.len() - own.len();
        frame.mark(bytes.iter().copied().enumerate().take(start), "sync word".into());
        frame.mark(bytes.iter().copied().enumerate().take(skipped), "skipped".into());
        decoder.explain(framing, own, buffer, |part| {
            // A part goes round the CRCs, which come first.
            let is_free = |offset: &usize| frame.is_unmarked(*offset);
            let free: Vec<_> = (start + part.offset()..bytes.len()).filter(is_free).collect();
            frame.mark(free.into_iter().zip(part.as_bytes().iter().copied()), part.to_string());
        });

        let mut rebuilt = Sheet::new(&[], "");
        let mut failed_at = fault.and_then(Fault::offset).unwrap_or(0);
        match telegram {
            Some(telegram) if telegram.is_rebuilt() => {
                rebuilt = Sheet::new(telegram.payload(), "");
                rebuilt.mark_payload(&telegram, 0);
                failed_at = failed_at.saturating_sub(skipped);
            }
            _ => {
                telegram.inspect(|telegram| frame.mark_payload(telegram, start));
                failed_at += start.saturating_sub(skipped);
            }
        }
        Self { frame: frame.spans(), rebuilt: rebuilt.spans(), fault: fault.cloned(), failed_at }
    }

    /// Prints `spans`, with a pointer at the byte that failed.
    fn write(&self, f: &mut fmt::Formatter<'_>, spans: &[Span], fault: Option<&Fault>) -> fmt::Result {
        let len = spans.last().map_or(0, |span| span.range().end);
        let failed_at = self.failed_at.min(len);
        for span in spans {
            for (index, line) in span.bytes.chunks(BYTES_A_LINE).enumerate() {
                let start = span.start + index * BYTES_A_LINE;
                let end = start + line.len();
                let range = if line.len() == 1 { start.to_string() } else { format!("{start}-{}", end - 1) };
                let bytes: String = line.iter().map(|byte| format!("{byte:02x} ")).collect();
                let meaning = harmless(if index == 0 { &span.meaning } else { "" });
                writeln!(f, "{}", format!("{range:>9}  {bytes:0$} {meaning}", 3 * BYTES_A_LINE).trim_end())?;
                // Bytes that end too soon fail just behind the last.
                if let Some(fault) = fault
                    && ((start..end).contains(&failed_at) || failed_at == end && end == len)
                {
                    writeln!(f, "{:1$}^^ {fault}", "", 11 + 3 * (failed_at - start))?;
                }
            }
        }
        Ok(())
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.rebuilt.is_empty() {
            return self.write(f, &self.frame, self.fault.as_ref());
        }
        self.write(f, &self.frame, None)?;
        writeln!(f, "the payload, put together or expanded")?;
        self.write(f, &self.rebuilt, self.fault.as_ref())
    }
}

impl Span {
    /// Where the bytes lie.
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.bytes.len()
    }

    /// The bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// What they mean, for people. It may hold a meter's own text.
    pub fn meaning(&self) -> &str {
        &self.meaning
    }

    /// The places in [`Readout::records`](crate::Readout::records) of the records that were read from
    /// these bytes. A manufacturer's field may go into several.
    pub fn records(&self) -> &[usize] {
        &self.records
    }
}
