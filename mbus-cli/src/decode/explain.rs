//! `--explain`: each byte range beside its meaning.

use std::fmt;

use mbus_app::{Content, Framing, Security, Telegram};
use wmbus::Decoder;

use crate::{output::Failure, receiver, terminal::harmless};

const BYTES_A_LINE: usize = 10;

pub struct Explained {
    frame: Sheet,
    /// The records, where they have no place in the frame.
    rebuilt: Option<Sheet>,
    failure: Option<Failure>,
}

/// Bytes, each with the number of its meaning.
struct Sheet {
    cells: Vec<(u8, usize)>,
    meanings: Vec<String>,
}

impl Explained {
    pub fn new(
        decoder: &Decoder<'_>,
        framing: Option<Framing>,
        bytes: &[u8],
        result: &Result<Telegram<'_>, wmbus::Error>,
    ) -> Self {
        let mut frame = Sheet::new(bytes, "not decoded");
        decoder.explain(framing, bytes, &mut receiver::work_buffer(), |part| {
            // A part goes round the CRCs, which come first.
            let free: Vec<_> =
                (part.offset()..bytes.len()).filter(|offset| frame.cells[*offset].1 == 0).collect();
            frame.mark(free.into_iter().zip(part.as_bytes().iter().copied()), part.to_string());
        });
        match result {
            Ok(telegram) => {
                let mut rebuilt = telegram.is_rebuilt().then(|| Sheet::new(telegram.payload(), ""));
                rebuilt.as_mut().unwrap_or(&mut frame).mark_payload(telegram);
                Self { frame, rebuilt, failure: telegram.records().find_map(Result::err).map(Failure::from) }
            }
            Err(error) => Self { frame, rebuilt: None, failure: Some((*error).into()) },
        }
    }

    pub fn failure(&self) -> Option<&Failure> {
        self.failure.as_ref()
    }
}

impl fmt::Display for Explained {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(rebuilt) = &self.rebuilt {
            self.frame.write(f, None)?;
            writeln!(f, "the payload, put together or expanded")?;
            rebuilt.write(f, self.failure())
        } else {
            self.frame.write(f, self.failure())
        }
    }
}

impl Sheet {
    fn new(bytes: &[u8], meaning: &str) -> Self {
        Self { cells: bytes.iter().map(|byte| (*byte, 0)).collect(), meanings: vec![meaning.into()] }
    }

    fn mark(&mut self, bytes: impl Iterator<Item = (usize, u8)>, meaning: String) {
        for (offset, byte) in bytes {
            if let Some(cell) = self.cells.get_mut(offset) {
                *cell = (byte, self.meanings.len());
            }
        }
        self.meanings.push(meaning);
    }

    fn mark_payload(&mut self, telegram: &Telegram<'_>) {
        let payload = telegram.payload();
        let is_decrypted = telegram.security() >= Security::Decrypted;
        let mut mark = |start: usize, end: usize, meaning: String| {
            let note = if is_decrypted && end + telegram.unprotected_len() <= payload.len() {
                " [decrypted]"
            } else {
                ""
            };
            let bytes = payload.iter().enumerate().take(end).skip(start);
            self.mark(bytes.map(|(position, byte)| (telegram.input_offset(position), *byte)), meaning + note);
        };
        if telegram.content() != Content::Records {
            let reason = telegram.application_error().map(|error| format!(": {error}")).unwrap_or_default();
            return mark(
                0,
                payload.len(),
                format!("payload: {}{reason}", telegram.content().name().replace('-', " ")),
            );
        }
        let mut done = 0;
        for record in telegram.records() {
            let Ok(record) = record else {
                return mark(done, payload.len(), "not decoded".into());
            };
            let (start, end) = (record.position(), record.position() + record.as_bytes().len());
            let (vif_start, data_start) = (start + record.dif().len(), end - record.data().len());
            if !record.dif().is_empty() {
                mark(done, start, "filler".into());
            }
            let (function, storage, tariff, subunit) =
                (record.function(), record.storage(), record.tariff(), record.subunit());
            mark(
                start,
                vif_start,
                format!("DIF: {function}, storage {storage}, tariff {tariff}, subunit {subunit}"),
            );
            let scale = Some(record.exponent())
                .filter(|exponent| *exponent != 0)
                .map(|exponent| format!(" x 10^{exponent}"));
            mark(
                vif_start,
                data_start,
                format!("VIF: {}{} {}", record.quantity(), scale.unwrap_or_default(), record.unit())
                    .trim_end()
                    .into(),
            );
            mark(data_start, end, format!("  {record}"));
            done = end;
        }
        let end_mark =
            telegram.manufacturer_data().map_or(payload.len(), |data| payload.len() - data.len() - 1);
        if telegram.records().all(|record| record.is_ok_and(|record| !record.dif().is_empty())) {
            mark(done, end_mark, "filler".into());
        }
        mark(
            end_mark,
            end_mark + 1,
            if telegram.more_records_follow() == Some(true) {
                "more records follow"
            } else {
                "end of records"
            }
            .into(),
        );
        mark(end_mark + 1, payload.len(), "manufacturer data".into());
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, failure: Option<&Failure>) -> fmt::Result {
        let (mut start, mut previous) = (0, None);
        for line in self.cells.chunk_by(|a, b| a.1 == b.1).flat_map(|run| run.chunks(BYTES_A_LINE)) {
            let (end, number) = (start + line.len(), line[0].1);
            let range = if line.len() == 1 { start.to_string() } else { format!("{start}-{}", end - 1) };
            let bytes: String = line.iter().map(|(byte, _)| format!("{byte:02x} ")).collect();
            let meaning = if previous.replace(number) == Some(number) { "" } else { &self.meanings[number] };
            writeln!(
                f,
                "{}",
                format!("{range:>9}  {bytes:0$} {1}", 3 * BYTES_A_LINE, harmless(meaning)).trim_end()
            )?;
            // Bytes that end too soon fail just behind the last.
            if let Some(failure) = failure
                && let offset = failure.offset.unwrap_or(0).min(self.cells.len())
                && ((start..end).contains(&offset) || offset == end && end == self.cells.len())
            {
                writeln!(f, "{:1$}^^ {2}", "", 11 + 3 * (offset - start), failure.message)?;
            }
            start = end;
        }
        Ok(())
    }
}
