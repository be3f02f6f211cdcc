//! The serial protocols of wireless M-Bus receivers: USB sticks, and the same modules on a board.
//!
//! A [`Receiver`] owns no port and reads no clock. It is handed bytes and the time, sets the stick to
//! listen, and then gives each telegram that the stick hears. It never writes a stick's flash and never
//! makes it transmit. A [`SimulatedStick`] is the other side. No real stick was tried.
//!
//! ```
//! use wmbus::receiver::{Mode, Model, Receiver, Step};
//! # use wmbus::{mbus_app::*, receiver::SimulatedStick};
//! # struct Uart(SimulatedStick, Vec<u8>);
//! # impl Uart {
//! #     fn write(&mut self, mut bytes: &[u8]) {
//! #         while let Some(answer) = self.0.answer(&mut bytes) { self.1.extend(answer) }
//! #         let frame = [0x0D, 0x44, 0x3A, 0x63, 0x78, 0x56, 0x34, 0x12, 1, 7, 0x78, 0x01, 0x16, 42];
//! #         self.1.extend(self.0.hear(None, &frame, -71).unwrap());
//! #     }
//! #     fn read_within<'b>(&mut self, _: u32, buffer: &'b mut [u8]) -> &'b [u8] {
//! #         let len = std::io::Read::read(&mut &self.1[..], buffer).unwrap();
//! #         self.1.drain(..len);
//! #         &buffer[..len]
//! #     }
//! # }
//! # let (mut uart, millis) = (Uart(SimulatedStick::new(Model::Im871a), vec![]), || 0);
//!
//! let mut receiver = Receiver::new(Model::Im871a, Mode::TAndC);
//! let mut buffer = [0; 64];
//! let mut input: &[u8] = &[];
//! let heard = loop {
//!     match receiver.poll(millis(), &mut input) {
//!         Step::Send(bytes) => uart.write(bytes),
//!         Step::Wait(ms) => input = uart.read_within(ms, &mut buffer),
//!         Step::Listening | Step::Warning(_) => {}
//!         Step::Telegram(heard) => break heard,
//!         Step::Failed(error) => return Err(error.into()),
//!     }
//! };
//! let mut work = [0; wmbus::BUFFER_LEN];
//! let telegram = wmbus::Decoder::new(&wmbus::NoKeys).decode_as(heard.framing(), heard.as_bytes(), &mut work)?;
//! assert_eq!(telegram.current(Quantity::Volume, Unit::CUBIC_METRE)?, 42.into());
//! assert_eq!(heard.rssi(), Some(-71));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod amb8465;
mod bare;
mod cul;
mod error;
mod heard;
mod im871a;
mod input;
mod iu891a;
mod machine;
mod model;
mod protocol;
mod rc1180;
mod simulated;

pub use error::{SetupError, Warning};
pub use heard::Heard;
pub use machine::{Receiver, Step};
pub use model::{Mode, Model};
pub use simulated::SimulatedStick;
