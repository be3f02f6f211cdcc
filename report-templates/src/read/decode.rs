//! All values of a row, with its telegram and its containers opened.

use mbus_app::{Framing, Security, Telegram};
use wmbus::Decoder;

use super::{Content, Error, ErrorKind, Meter, Reading, Row};

/// A work buffer of this size is enough for [`Row::decode`]: a telegram, and one inside it.
pub const BUFFER_LEN: usize = 2 * wmbus::BUFFER_LEN;

impl Row<'_> {
    /// Hands each value to `each`, with the meter that it belongs to.
    ///
    /// A raw row's telegram and the telegram in any container go through `decoder`, which has the
    /// keys. The values of a container follow the container itself, under their own meter. A fault
    /// comes in the place of what it spoils, and the rest still follows.
    ///
    /// What the gateway decoded has no protection. If `decoder` demands one, a single fault comes in
    /// the place of such values, and the containers among them are still opened.
    pub fn decode(
        &self,
        decoder: &mut Decoder<'_>,
        buffer: &mut [u8],
        mut each: impl FnMut(Meter, Result<Reading<'_>, Error>),
    ) {
        let (outer, inner) = buffer.split_at_mut_checked(buffer.len() / 2).unwrap_or_default();
        match self.content() {
            Content::Readings(readings) => {
                let is_refused = decoder.required_security() > Security::None;
                if is_refused {
                    each(
                        self.meter,
                        Err(ErrorKind::Telegram(wmbus::ErrorKind::InsufficientSecurity).in_line(self.line)),
                    );
                }
                for mut reading in readings {
                    let container = reading.as_ref().ok().and_then(Reading::container);
                    if let Ok(reading) = &mut reading {
                        *reading = reading.with_status(self.status());
                    }
                    if !is_refused {
                        each(self.meter, reading);
                    }
                    container.into_iter().for_each(|bytes| self.open(bytes, decoder, inner, &mut each));
                }
            }
            Content::Telegram { bytes, framing } => match decoder.decode_as(framing, bytes, outer) {
                Ok(telegram) => {
                    let meter = self.meter_of(&telegram);
                    for reading in self.readings_of(&telegram, ErrorKind::Telegram) {
                        let container = reading.as_ref().ok().and_then(Reading::container);
                        each(meter, reading);
                        container.into_iter().for_each(|bytes| self.open(bytes, decoder, inner, &mut each));
                    }
                }
                Err(error) => {
                    each(self.meter, Err(ErrorKind::Telegram(error.kind()).in_line(self.line)));
                    // A receiver's own frame is plain, and what it carries may still meet the demand.
                    if error.kind() == wmbus::ErrorKind::InsufficientSecurity
                        && let Ok(telegram) = decoder.peek_as(framing, bytes, outer)
                    {
                        for bytes in telegram.records().flatten().filter_map(|record| record.container()) {
                            self.open(bytes, decoder, inner, &mut each);
                        }
                    }
                }
            },
            Content::KeyValue { .. } | Content::Log { .. } => {}
        }
    }

    /// The telegram's own meter, unless it names none.
    fn meter_of(&self, telegram: &Telegram<'_>) -> Meter {
        if telegram.id().is_some() { telegram.header().into() } else { self.meter }
    }

    fn readings_of<'t>(
        &self,
        telegram: &Telegram<'t>,
        kind: fn(wmbus::ErrorKind) -> ErrorKind,
    ) -> impl Iterator<Item = Result<Reading<'t>, Error>> + use<'t> {
        let line = self.line;
        let fault =
            move |error: mbus_app::Error| kind(wmbus::ErrorKind::Telegram(error.kind())).in_line(line);
        let (status, security) = (telegram.header().status(), telegram.security());
        telegram.records().map(move |record| {
            record
                .map(|record| Reading::from(record).with_status(status).with_security(security))
                .map_err(fault)
        })
    }

    fn open(
        &self,
        container: &[u8],
        decoder: &mut Decoder<'_>,
        buffer: &mut [u8],
        each: &mut impl FnMut(Meter, Result<Reading<'_>, Error>),
    ) {
        match decoder.decode_as(Framing::Stripped, container, buffer) {
            Ok(telegram) => {
                let meter = self.meter_of(&telegram);
                self.readings_of(&telegram, ErrorKind::Container).for_each(|reading| each(meter, reading));
            }
            Err(error) => {
                each(error.header().into(), Err(ErrorKind::Container(error.kind()).in_line(self.line)));
            }
        }
    }
}
