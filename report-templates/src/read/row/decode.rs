//! All values of a row, with its telegram and its containers opened.

use mbus_app::{Framing, Security, Telegram};
use wmbus::Decoder;

use super::{Content, Row};
use crate::read::{
    error::{Error, ErrorKind},
    meter::Meter,
    reading::Reading,
};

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
        let (outer, inner) = buffer.split_at_mut(buffer.len() / 2);
        match self.content() {
            Content::Readings(readings) => {
                let is_withheld = decoder.required_security() > Security::None;
                if is_withheld {
                    let kind = ErrorKind::Telegram(wmbus::ErrorKind::InsufficientSecurity);
                    each(self.meter, Err(kind.in_line(self.line)));
                }
                for reading in readings {
                    let container = container_in(&reading);
                    if !is_withheld {
                        each(self.meter, reading.map(|reading| reading.with_status(self.status())));
                    }
                    container.into_iter().for_each(|bytes| self.open(bytes, decoder, inner, &mut each));
                }
            }
            Content::Telegram { bytes, framing } => {
                let reception = decoder.receive(framing, bytes, outer);
                match reception.telegram() {
                    Ok(telegram) => {
                        for reading in self.readings_of(&telegram, ErrorKind::Telegram) {
                            each(self.meter_of(&telegram), reading);
                            container_in(&reading)
                                .into_iter()
                                .for_each(|bytes| self.open(bytes, decoder, inner, &mut each));
                        }
                    }
                    Err(error) => {
                        each(self.meter, Err(ErrorKind::Telegram(error.kind()).in_line(self.line)));
                        reception.containers().for_each(|bytes| self.open(bytes, decoder, inner, &mut each));
                    }
                }
            }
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
        let status = telegram.header().status();
        let security = telegram.security();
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

fn container_in<'r>(reading: &Result<Reading<'r>, Error>) -> Option<&'r [u8]> {
    reading.as_ref().ok()?.container()
}
