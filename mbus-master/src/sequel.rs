//! What a telegram means for the rest of its readout.

use mbus_app::{Content, Telegram};

use crate::ErrorKind;

/// Whether another telegram follows an opened one, or why that is not known.
///
/// It borrows nothing, so it can go back to the [`Readout`](crate::Readout) that lent the frame:
///
/// ```
/// # #[cfg(feature = "std")]
/// # fn read(bus: &mut mbus_master::Bus<std::net::TcpStream>) -> Result<(), Box<dyn std::error::Error>> {
/// # use mbus_master::{PrimaryAddress, Readout, Sequel};
/// # let (key, mut buffer) = (wmbus::NoKeys, [0; wmbus::BUFFER_LEN]);
/// let mut readout = Readout::new(PrimaryAddress(5), bus.config());
/// while let Some(frame) = bus.next(&mut readout)? {
///     let telegram = wmbus::decode(frame.as_bytes(), &key, &mut buffer)?;
///     let sequel = Sequel::of(&telegram);
///     readout.set_sequel(sequel);
/// }
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Sequel(pub(crate) Result<bool, ErrorKind>);

impl Sequel {
    /// Another telegram follows. This is for a meter that says so in its own format.
    pub const MORE: Self = Self(Ok(true));
    /// The telegram is the last, whatever it says.
    pub const END: Self = Self(Ok(false));

    /// What `telegram` says. A fragment that does not complete its message asks for more.
    ///
    /// It is not known after a bad record, after a manufacturer's own format or another protocol,
    /// or where the mark could be among withheld bytes.
    pub fn of(telegram: &Telegram<'_>) -> Self {
        Self(match telegram.content() {
            Content::ApplicationError => Err(ErrorKind::ApplicationError),
            Content::Fragment => Ok(true),
            Content::Manufacturer | Content::Other => Err(ErrorKind::MoreUnknown),
            _ => telegram.more_records_follow().ok_or(ErrorKind::MoreUnknown),
        })
    }
}
