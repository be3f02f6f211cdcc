//! A simulated iM871A, with the firmware that hears modes T and C at once.

use mbus_app::Link;

use super::{Firmware, Output, Reaction, rssi_byte};
use crate::receiver::{im871a::*, input::Split, protocol::collect};

const PING: u8 = 0x01;
/// The module, role, firmware, protocol version and serial number.
const IDENTITY: [u8; 8] = [0x33, ROLE_RECEIVER, FIRST_FIRMWARE_WITH_T_AND_C, 0x01, 0x7F, 0x19, 0, 0];
/// The number of bytes of the value that each bit of a configuration's first mask selects.
const FIRST_MASK_LENS: [usize; 8] = [1, 1, 1, 2, 4, 1, 1, 1];
const ATTACH_RSSI_BIT: u8 = 4;
const ATTACH_TIME_BIT: u8 = 5;

#[derive(Clone, Debug, Default)]
pub(super) struct Im871a {
    is_listening: bool,
    attaches_rssi: bool,
    attaches_time: bool,
}

impl Im871a {
    fn configure(&mut self, payload: &[u8]) -> Option<()> {
        let (&[_storage, first_mask], values) = payload.split_first_chunk()?;
        let selected = |mask: u8| (0..8).filter(move |bit| mask >> bit & 1 == 1);
        let first_len = selected(first_mask).filter_map(|bit| FIRST_MASK_LENS.get(usize::from(bit))).sum();
        let (second_mask, values) = values.get(first_len..)?.split_first()?;
        for (bit, value) in selected(*second_mask).zip(values) {
            match bit {
                ATTACH_RSSI_BIT => self.attaches_rssi = *value != 0,
                ATTACH_TIME_BIT => self.attaches_time = *value != 0,
                _ => {}
            }
        }
        Some(())
    }
}

fn wrap(control: u8, message: u8, payload: &[u8], attached: &[u8]) -> Output {
    let covered: Output = collect(&[&[control | HAS_CRC, message, payload.len() as u8], payload, attached]);
    collect(&[&[START], &covered, &imst_crc(&covered)])
}

impl Firmware for Im871a {
    fn split(&self, input: &[u8], is_silent: bool) -> Split {
        split(input, is_silent)
    }

    fn obey(&mut self, command: &[u8]) -> Reaction {
        let answer = |message: u8, payload| wrap(MANAGEMENT, message + 1, payload, &[]);
        match Frame::parse(command).map(|frame| (frame.endpoint, frame.message, frame.payload)) {
            Some((MANAGEMENT, PING, _)) => Reaction::answer(answer(PING, &[])),
            Some((MANAGEMENT, IDENTIFY, _)) => Reaction::answer(answer(IDENTIFY, &IDENTITY)),
            Some((MANAGEMENT, CONFIGURE, payload)) if self.configure(payload).is_some() => {
                self.is_listening = true;
                Reaction::end_of_setup(answer(CONFIGURE, &[]))
            }
            _ => Reaction::default(),
        }
    }

    fn is_listening(&self) -> bool {
        self.is_listening
    }

    fn report(&self, link: &Link<'_>, dbm: i16) -> Option<Output> {
        let mut control = RADIO;
        let mut attached = heapless::Vec::<u8, 5>::new();
        if self.attaches_time {
            control |= HAS_TIME;
            // The stick's clock stands still.
            attached.extend_from_slice(&[0; 4]).ok()?;
        }
        if self.attaches_rssi {
            control |= HAS_RSSI;
            attached.push(rssi_byte(dbm, level)).ok()?;
        }
        Some(wrap(control, TELEGRAM, link.body(), &attached))
    }
}
