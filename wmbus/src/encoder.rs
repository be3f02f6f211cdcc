//! Building and encrypting telegrams, for a meter's firmware, a simulation or a test.
//!
//! ```text
//! plain    link header | [ELL] |       transport header             | payload        | plain tail
//! mode 5   link header | [ELL] |       transport header             | blocks of that | plain tail
//! mode 7   link header | [ELL] | AFL | transport header | extension | blocks of that | plain tail
//! ```
//!
//! That body is built first, and then put into a wired frame or one of the radio's formats.

use core::{fmt, iter::repeat_n};

use mbus_app::{
    Ci, Content, Control, Framing, Header, HeaderForm, Identity, PrimaryAddress, Records, dif::FILLER,
};
use mbus_frame::LongFrame;

use crate::{
    Aes, Error, ErrorKind, Key,
    afl::{Afl, MessageControl, OMS_MAC_LEN},
    buffer::{Appender, overwrite},
    ell,
    formats::write_frame,
    security::{
        BLOCK_LEN, Configuration, Derivation, Direction, Extension, MODE7_IV, PLAIN_TEXT_MARK, SoftwareAes,
        mode, mode5_iv,
        primitives::{cbc_encrypt, cmac},
    },
};

/// The most bytes that an L field can count.
const MAX_BODY_LEN: usize = 255;
const UNWRITABLE_HEADER: ErrorKind = ErrorKind::Telegram(mbus_app::ErrorKind::UnwritableHeader);

/// Puts a header and records into a frame, wired or wireless, plain or encrypted.
///
/// ```
/// # use wmbus::{*, mbus_app::*};
/// # let (key, counter) = (Key::new([7; 16]), 1);
/// let meter = Identity::new("12345678".parse()?, "XYZ".parse()?, 1, DeviceType::WATER);
/// let mut payload = [0; 32];
/// let mut records = RecordWriter::new(&mut payload);
/// records.push(Register::new(Quantity::Volume, Unit::CUBIC_METRE), Coding::Int32, Decimal::new(12_565, -3))?;
///
/// let mut frame = [0; MAX_FRAME_LEN];
/// let bytes = Encoder::wireless(meter, Framing::FormatA)
///     .with_mode7(&key, counter)
///     .encode(&Header::short().with_access_number(42), records.as_bytes(), &mut frame)?;
/// # assert_eq!(decode(bytes, &key, &mut [0; BUFFER_LEN])?.records().count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Encoder<'e> {
    link: Destination,
    control: Control,
    /// The whole extended link layer, from its CI on.
    ell: Option<[u8; 3]>,
    encryption: Option<(&'e Key, Mode)>,
    key_id: u8,
    plain_tail: &'e [u8],
    aes: &'e dyn Aes,
}

#[derive(Clone, Copy, Debug)]
enum Destination {
    Wired(PrimaryAddress),
    Wireless(Identity, Framing),
}

#[derive(Clone, Copy, Debug)]
enum Mode {
    Five,
    Seven { counter: u32 },
}

impl<'e> Encoder<'e> {
    /// Radio frames from `sender`, in format A, in format B or stripped, sent unasked.
    pub const fn wireless(sender: Identity, framing: Framing) -> Self {
        Self::new(Destination::Wireless(sender, framing), Control::SND_NR)
    }

    /// Wired replies from the meter at `address`. Encrypted ones need a long header.
    pub const fn wired(address: PrimaryAddress) -> Self {
        Self::new(Destination::Wired(address), Control::RSP_UD)
    }

    const fn new(link: Destination, control: Control) -> Self {
        Self { link, control, ell: None, encryption: None, key_id: 0, plain_tail: &[], aes: &SoftwareAes }
    }

    /// With another C field, such as that of an installation request.
    #[must_use]
    pub const fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// With a short extended link layer (CI `8C`) in radio frames, which OMS asks for in mode 7.
    #[must_use]
    pub const fn with_extended_link(self, communication_control: u8, access_number: u8) -> Self {
        Self { ell: Some([ell::CI_SHORT, communication_control, access_number]), ..self }
    }

    /// Encrypted in mode 5. Change the header's access number for each message.
    #[must_use]
    pub const fn with_mode5(self, key: &'e Key) -> Self {
        Self { encryption: Some((key, Mode::Five)), ..self }
    }

    /// Encrypted and authenticated in mode 7. `counter` must rise with each message under one key.
    #[must_use]
    pub const fn with_mode7(self, key: &'e Key, counter: u32) -> Self {
        Self { encryption: Some((key, Mode::Seven { counter })), ..self }
    }

    /// Says in mode 7 which of the meter's keys it is, from 0 to 15. A higher one fails with [`ErrorKind::KeyId`].
    #[must_use]
    pub const fn with_key_id(self, key_id: u8) -> Self {
        Self { key_id, ..self }
    }

    /// With more records behind the encrypted ones, which anyone can read.
    #[must_use]
    pub const fn with_plain_tail(self, plain_tail: &'e [u8]) -> Self {
        Self { plain_tail, ..self }
    }

    /// With AES hardware in the place of the software cipher.
    #[must_use]
    pub const fn with_aes(self, aes: &'e dyn Aes) -> Self {
        Self { aes, ..self }
    }

    /// Writes the frame into `buffer`; [`MAX_FRAME_LEN`](crate::MAX_FRAME_LEN) bytes hold any.
    ///
    /// Encryption sets the mode and the number of blocks in the header's configuration field and
    /// keeps its other bits. It adds the fillers that `payload` needs.
    pub fn encode<'b>(
        &self,
        header: &Header,
        payload: &[u8],
        buffer: &'b mut [u8],
    ) -> Result<&'b [u8], Error> {
        let mut storage = [0; MAX_BODY_LEN];
        let mut body = Appender::new(&mut storage);
        self.write_body(header, payload, &mut body).map_err(|kind| match kind {
            ErrorKind::BufferTooSmall => ErrorKind::TooLong.at(body.len()),
            other => other.at(body.len()),
        })?;
        match (self.link, body.finish().map_err(|kind| kind.at(0))?) {
            (Destination::Wired(address), [_control, _address, ci, data @ ..]) => {
                Ok(LongFrame::build(self.control, address, Ci(*ci), data.iter().copied(), buffer)?.as_bytes())
            }
            (Destination::Wireless(_, framing), body) if framing.is_wireless() => {
                let mut frame = Appender::new(buffer);
                write_frame(framing, body, &mut frame).map_err(|kind| kind.at(frame.len()))?;
                frame.finish().map_err(|kind| kind.at(0))
            }
            _ => Err(ErrorKind::WrongFraming.at(0)),
        }
    }

    fn write_body(&self, header: &Header, payload: &[u8], out: &mut Appender<'_>) -> Result<(), ErrorKind> {
        out.push(&[self.control.0])?;
        match self.link {
            Destination::Wired(address) => out.push(&[address.0])?,
            Destination::Wireless(sender, _) => {
                out.push(&sender.to_link_bytes())?;
                out.extend(self.ell.into_iter().flatten())?;
            }
        }
        match self.encryption {
            None => self.write_plain(header, payload, out),
            Some(_) if self.key_id > Extension::MAX_KEY_ID => Err(ErrorKind::KeyId),
            Some((key, Mode::Five)) => self.write_mode5(key, header, payload, out),
            Some((key, Mode::Seven { counter })) => self.write_mode7(key, counter, header, payload, out),
        }
    }

    fn write_plain(&self, header: &Header, payload: &[u8], out: &mut Appender<'_>) -> Result<(), ErrorKind> {
        self.write_header(*header, out)?;
        out.push(payload)?;
        out.push(self.plain_tail)
    }

    fn write_mode5(
        &self,
        key: &Key,
        header: &Header,
        payload: &[u8],
        out: &mut Appender<'_>,
    ) -> Result<(), ErrorKind> {
        let configuration = Configuration::of(header).ok_or(UNWRITABLE_HEADER)?;
        let iv = mode5_iv(self.meter(header)?, header.access_number().ok_or(UNWRITABLE_HEADER)?);
        let text = PlainText { payload, is_records: header.announces_records(), is_padded: false };

        self.write_header(
            header.with_configuration(configuration.announcing(mode::CBC, text.blocks()).0),
            out,
        )?;
        self.write_encrypted(&text, key, &iv, out)
    }

    fn write_mode7(
        &self,
        key: &Key,
        counter: u32,
        header: &Header,
        payload: &[u8],
        out: &mut Appender<'_>,
    ) -> Result<(), ErrorKind> {
        let configuration = Configuration::of(header).ok_or(UNWRITABLE_HEADER)?;
        let id = self.meter(header)?.id();
        let text = PlainText {
            payload,
            is_records: header.announces_records(),
            is_padded: configuration.is_padded(),
        };
        let message_control = [MessageControl::OMS.0];
        let counter_bytes = counter.to_le_bytes();

        out.push(&Afl::OMS_START)?;
        out.push(&message_control)?;
        out.push(&counter_bytes)?;
        // The MAC stands before the message that it is made of, so it is filled in last.
        let mac_start = out.len();
        out.push(&[0; OMS_MAC_LEN])?;

        let message_start = out.len();
        let announcing = configuration.announcing(mode::CBC_WITH_MAC, text.blocks());
        let content = self.write_header(header.with_configuration(announcing.0), out)?;
        out.push(&[Extension::for_key(self.key_id)])?;
        if configuration.has_counter() {
            out.push(&counter_bytes)?;
        }
        Derivation { key, direction: Direction::of(content), counter, id }.with_keys(self.aes, |keys| {
            self.write_encrypted(&text, &keys.encryption, &MODE7_IV, out)?;
            let mac =
                cmac(self.aes, &keys.mac, &[&message_control, &counter_bytes, out.since(message_start)?]);
            overwrite(out.since(mac_start)?, &mac[..OMS_MAC_LEN]);
            Ok(())
        })
    }

    /// Writes the CI and the header, and gives the content that they announce.
    fn write_header(&self, header: Header, out: &mut Appender<'_>) -> Result<Content, ErrorKind> {
        let framing = match self.link {
            Destination::Wired(_) => Framing::Wired,
            // All radio framings have the same CIs.
            Destination::Wireless(..) => Framing::Stripped,
        };
        let (ci, fields) = header.to_bytes(framing).map_err(|error| ErrorKind::Telegram(error.kind()))?;
        out.push(&[ci.0])?;
        out.extend(fields)?;
        Content::announced_by(ci, framing).ok_or(UNWRITABLE_HEADER)
    }

    /// Writes the encrypted blocks and the plain tail.
    fn write_encrypted(
        &self,
        text: &PlainText<'_>,
        key: &Key,
        iv: &[u8; BLOCK_LEN],
        out: &mut Appender<'_>,
    ) -> Result<(), ErrorKind> {
        let start = out.len();
        text.write(out)?;
        cbc_encrypt(self.aes, key, iv, out.since(start)?);
        out.push(self.plain_tail)
    }

    /// The meter that a receiver will take the message to be from, whose address goes into the cipher.
    fn meter(&self, header: &Header) -> Result<Identity, ErrorKind> {
        match (header.form(), self.link) {
            (HeaderForm::Long, _) => header.identity().ok_or(UNWRITABLE_HEADER),
            (_, Destination::Wireless(sender, _)) => Ok(sender),
            (_, Destination::Wired(_)) => Err(UNWRITABLE_HEADER),
        }
    }
}

/// A payload, and how to make whole blocks of it.
struct PlainText<'p> {
    payload: &'p [u8],
    is_records: bool,
    /// Whether it ends in k bytes of value k, of which there is at least one, and not in fillers.
    is_padded: bool,
}

impl PlainText<'_> {
    fn blocks(&self) -> usize {
        (PLAIN_TEXT_MARK.len() + self.payload.len() + usize::from(self.is_padded)).div_ceil(BLOCK_LEN)
    }

    fn write(&self, out: &mut Appender<'_>) -> Result<(), ErrorKind> {
        let spare = self.blocks() * BLOCK_LEN - PLAIN_TEXT_MARK.len() - self.payload.len();
        out.push(&PLAIN_TEXT_MARK)?;
        if self.is_padded {
            out.push(self.payload)?;
            out.extend(repeat_n(spare as u8, spare))
        } else if self.ends_in_manufacturer_data() {
            // Fillers behind manufacturer data would become a part of it.
            out.extend(repeat_n(FILLER, spare))?;
            out.push(self.payload)
        } else {
            out.push(self.payload)?;
            out.extend(repeat_n(FILLER, spare))
        }
    }

    fn ends_in_manufacturer_data(&self) -> bool {
        let mut records = Records::new(self.payload);
        self.is_records && records.all(|record| record.is_ok()) && records.manufacturer_data().is_some()
    }
}

impl fmt::Debug for Encoder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("link", &self.link)
            .field("encryption", &self.encryption)
            .finish_non_exhaustive()
    }
}
