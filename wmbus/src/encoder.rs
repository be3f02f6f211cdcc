//! Building and encrypting telegrams.

use core::{fmt, iter::repeat_n};

use mbus_app::{
    __private::{self as app, FILLER},
    Ci, Content, Control, Framing, Header, Identity, PrimaryAddress, Records,
};
use mbus_frame::LongFrame;

use crate::{
    Aes, Error, ErrorKind, Key,
    afl::{Afl, OMS_MAC_LEN},
    buffer::{Appender, overwrite},
    ell::SHORT_ELL,
    formats::write_frame,
    security::{
        BLOCK_LEN, Configuration, Extension, SoftwareAes, mode5_iv,
        primitives::{MessageKeys, cbc_encrypt, cmac},
    },
};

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
    ell: Option<[u8; 2]>,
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
    Seven { counter: [u8; 4] },
}

impl<'e> Encoder<'e> {
    /// Radio frames from `sender`, in format A, in format B or stripped, sent unasked.
    #[inline]
    pub const fn wireless(sender: Identity, framing: Framing) -> Self {
        Self::new(Destination::Wireless(sender, framing), Control::SND_NR)
    }

    /// Wired replies from the meter at `address`. Encrypted ones need a long header.
    #[inline]
    pub const fn wired(address: PrimaryAddress) -> Self {
        Self::new(Destination::Wired(address), Control::RSP_UD)
    }

    #[inline]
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
        Self { ell: Some([communication_control, access_number]), ..self }
    }

    /// Encrypted in mode 5. Change the header's access number for each message.
    #[must_use]
    pub const fn with_mode5(self, key: &'e Key) -> Self {
        Self { encryption: Some((key, Mode::Five)), ..self }
    }

    /// Encrypted and authenticated in mode 7. `counter` must rise with each message under one key.
    #[must_use]
    pub const fn with_mode7(self, key: &'e Key, counter: u32) -> Self {
        Self { encryption: Some((key, Mode::Seven { counter: counter.to_le_bytes() })), ..self }
    }

    /// Says in mode 7 which of the meter's keys it is, from 0 to 15.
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
    #[inline]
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
        let mut storage = [0; 255];
        let mut body = Appender::new(&mut storage);
        let too_long = |kind| if kind == ErrorKind::BufferTooSmall { ErrorKind::TooLong } else { kind };
        self.write_body(header, payload, &mut body).map_err(|kind| too_long(kind).at(body.len()))?;
        match (self.link, &*body.finish()) {
            (Destination::Wired(address), [_, _, ci, data @ ..]) => {
                Ok(LongFrame::build(self.control, address, Ci(*ci), data.iter().copied(), buffer)?.as_bytes())
            }
            (Destination::Wireless(_, framing), body) if framing.is_wireless() => {
                let mut frame = Appender::new(buffer);
                write_frame(framing, body, &mut frame).map_err(|kind| kind.at(frame.len()))?;
                Ok(frame.finish())
            }
            _ => Err(ErrorKind::WrongFraming.at(0)),
        }
    }

    fn write_body(&self, header: &Header, payload: &[u8], out: &mut Appender<'_>) -> Result<(), ErrorKind> {
        out.push(&[self.control.0])?;
        let sender = match self.link {
            Destination::Wired(address) => out.push(&[address.0]).map(|()| None)?,
            Destination::Wireless(sender, _) => {
                out.push(&sender.to_link_bytes())?;
                out.extend(
                    self.ell
                        .into_iter()
                        .flat_map(|[control, access_number]| [SHORT_ELL, control, access_number]),
                )?;
                Some(sender)
            }
        };
        match self.encryption {
            Some((key, mode)) => self.write_encrypted(key, mode, header, sender, payload, out),
            None => {
                write_header(header, sender, out)?;
                out.push(payload)?;
                out.push(self.plain_tail)
            }
        }
    }

    fn write_encrypted(
        &self,
        key: &Key,
        mode: Mode,
        header: &Header,
        sender: Option<Identity>,
        payload: &[u8],
        out: &mut Appender<'_>,
    ) -> Result<(), ErrorKind> {
        let unwritable = ErrorKind::Telegram(mbus_app::ErrorKind::UnwritableHeader);
        let meter = if app::is_long(header) { header.identity() } else { sender }.ok_or(unwritable)?;
        let access_number = header
            .configuration()
            .and(header.access_number())
            .filter(|_| self.key_id < 16)
            .ok_or(unwritable)?;
        let configuration = Configuration::of(header);
        let is_padded = matches!(mode, Mode::Seven { .. }) && configuration.is_padded();
        let blocks = (2 + payload.len() + usize::from(is_padded)).div_ceil(BLOCK_LEN);
        let announcing =
            |mode| header.with_configuration(configuration.announcing(mode, blocks.min(15) as u8).0);
        let write_blocks = |out: &mut Appender<'_>, content, key: &Key, iv: &[u8; 16]| {
            let start = out.len();
            write_plain_text(payload, content, blocks, is_padded, out)?;
            cbc_encrypt(self.aes, key, iv, out.since(start));
            out.push(self.plain_tail)
        };

        let Mode::Seven { counter } = mode else {
            let content = write_header(&announcing(5), sender, out)?;
            return write_blocks(out, content, key, &mode5_iv(meter, access_number));
        };
        let afl @ [_, _, _, _, covered @ ..] = Afl::oms(counter);
        out.push(&afl)?;
        let mac_start = out.len();
        out.push(&[0; OMS_MAC_LEN])?;
        let message_start = out.len();
        let content = write_header(&announcing(7), sender, out)?;
        out.push(&[Extension::DERIVATION_A | self.key_id])?;
        if configuration.has_counter() {
            out.push(&counter)?;
        }
        let keys = &mut MessageKeys::new();
        keys.derive(self.aes, key, content == Content::Command, counter, meter.id());
        write_blocks(out, content, &keys.encryption, &[0; 16])?;
        let mac = cmac(self.aes, &keys.mac, &[&covered, out.since(message_start)]);
        overwrite(out.since(mac_start), mac.get(..OMS_MAC_LEN).unwrap_or_default());
        Ok(())
    }
}

fn write_header(
    header: &Header,
    sender: Option<Identity>,
    out: &mut Appender<'_>,
) -> Result<Content, ErrorKind> {
    let (ci, fields) = app::header_bytes(*header, sender.is_some()).map_err(ErrorKind::Telegram)?;
    let start = out.len();
    out.extend([ci.0].into_iter().chain(fields))?;
    app::take_header(&mut Header::default(), sender.is_some(), &mut &*out.since(start))
        .map_err(ErrorKind::Telegram)
}

fn write_plain_text(
    payload: &[u8],
    content: Content,
    blocks: usize,
    is_padded: bool,
    out: &mut Appender<'_>,
) -> Result<(), ErrorKind> {
    let spare = blocks * BLOCK_LEN - 2 - payload.len();
    let mut records = Records::new(payload);
    records.by_ref().for_each(drop);
    // Fillers behind manufacturer data would become a part of it.
    let fill_first = !is_padded && content == Content::Records && records.manufacturer_data().is_some();
    let (before, after) = if fill_first { (spare, 0) } else { (0, spare) };
    out.extend(repeat_n(FILLER, 2 + before))?;
    out.push(payload)?;
    out.extend(repeat_n(if is_padded { spare as u8 } else { FILLER }, after))
}

impl fmt::Debug for Encoder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("link", &self.link)
            .field("encryption", &self.encryption)
            .finish_non_exhaustive()
    }
}
