//! The DIF bytes that start no record, and the bit that chains extension bytes.

/// Ends the records. All bytes behind it are the manufacturer's own.
pub const MANUFACTURER_DATA: u8 = 0x0F;
/// The same as [`MANUFACTURER_DATA`], and the meter has another telegram.
pub const MORE_RECORDS_FOLLOW: u8 = 0x1F;
/// Fills a gap between records, or a cipher's block.
pub const FILLER: u8 = 0x2F;
/// Set in a DIF, DIFE, VIF or VIFE that another extension byte follows.
pub const EXTENSION_BIT: u8 = 0x80;
/// The most DIFEs that a record can have, and the most VIFEs.
pub const MAX_EXTENSIONS: usize = 10;
