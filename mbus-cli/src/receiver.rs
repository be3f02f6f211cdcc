//! The flags for keys and framing that the commands share, and the decoder that they make.

use std::{
    path::PathBuf,
    time::{Duration, SystemTime},
};

use clap::ValueEnum;
use mbus_app::{Framing, Security};
use wmbus::{Counters, Decoder, Fragments, Key, KeyRequest, Keys, Layouts};

use crate::{
    meters::Meters,
    outcome::{Fatal, Outcome},
    time::Time,
};

const FRAGMENT_SENDERS: usize = 64;
/// The limit of OMS.
const MESSAGE_LEN: usize = 16 << 10;
const LAYOUTS: usize = 256;
const COUNTERS: usize = 1 << 17;

#[derive(clap::Args)]
pub struct KeyArgs {
    /// The AES key, 32 hex digits, for every meter that has none in --meters
    #[arg(long, value_name = "HEX", env = "MBUS_KEY", hide_env_values = true)]
    key: Option<String>,

    /// A CSV file with the columns id, key, label and position, or a solvimus meter import file
    #[arg(long, value_name = "FILE")]
    meters: Option<PathBuf>,
}

#[derive(clap::Args, Default)]
pub struct DecoderArgs {
    /// How the telegrams are framed
    #[arg(long, value_enum, default_value_t)]
    framing: FramingArg,

    /// Take telegrams that a receiver has decrypted, though their header still says encrypted
    #[arg(long)]
    assume_decrypted: bool,

    /// Take radio frames whose length field disagrees with their bytes
    #[arg(long)]
    lenient: bool,

    /// Refuse telegrams with less protection, and withhold records that it does not cover
    #[arg(long, value_enum, value_name = "PROTECTION")]
    require: Option<Protection>,

    /// Refuse an authenticated telegram whose counter does not advance
    #[arg(long)]
    reject_replays: bool,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum FramingArg {
    /// Any of the others but stored, found out for each line
    #[default]
    Auto,
    /// Wired, from 68 to 16
    Wired,
    /// Wired, from the C field and without checksum
    Stored,
    /// Radio, format A with CRCs
    A,
    /// Radio, format B with CRCs
    B,
    /// Radio, without CRCs
    Stripped,
}

#[derive(Clone, Copy, ValueEnum)]
enum Protection {
    Decrypted,
    Authenticated,
}

impl DecoderArgs {
    /// The framing that the user has stated.
    pub fn framing(&self) -> Option<Framing> {
        match self.framing {
            FramingArg::Auto => None,
            FramingArg::Wired => Some(Framing::Wired),
            FramingArg::Stored => Some(Framing::Stored),
            FramingArg::A => Some(Framing::FormatA),
            FramingArg::B => Some(Framing::FormatB),
            FramingArg::Stripped => Some(Framing::Stripped),
        }
    }

    pub fn decoder<'s>(&self, keys: &'s KeyRing, memory: &'s mut Memory) -> Decoder<'s> {
        let required = match self.require {
            None => Security::None,
            Some(Protection::Decrypted) => Security::Decrypted,
            Some(Protection::Authenticated) => Security::Authenticated,
        };
        let decoder = Decoder::new(keys)
            .with_framing(self.framing())
            .with_assume_decrypted(self.assume_decrypted)
            .with_lenient_length(self.lenient)
            .with_required_security(required)
            .with_fragments(&mut memory.fragments)
            .with_layouts(&mut memory.layouts);
        if self.reject_replays {
            decoder.with_counters(memory.counters.get_or_insert_default())
        } else {
            decoder
        }
    }
}

/// The keys, and all else that the user has said about meters.
pub struct KeyRing {
    pub meters: Meters,
    common_key: Option<Key>,
}

impl KeyArgs {
    pub fn load(&self, outcome: &Outcome) -> Result<KeyRing, Fatal> {
        // Parsed here, because clap would print a key that it rejects.
        let key = self.key.as_deref().filter(|key| !key.is_empty()).map(str::parse).transpose();
        Ok(KeyRing {
            common_key: key.map_err(|error| Fatal::new(format_args!("--key or MBUS_KEY: {error}")))?,
            meters: self
                .meters
                .as_deref()
                .map(|path| Meters::load(path, outcome))
                .transpose()?
                .unwrap_or_default(),
        })
    }
}

impl Keys for KeyRing {
    fn key(&self, request: &KeyRequest) -> Option<Key> {
        self.meters
            .get(request.id())
            .and_then(|meter| meter.key.as_ref())
            .or(self.common_key.as_ref())
            .cloned()
    }
}

/// What a decoder remembers from line to line.
#[derive(Default)]
pub struct Memory {
    fragments: Box<Fragments<FRAGMENT_SENDERS, MESSAGE_LEN>>,
    layouts: Box<Layouts<LAYOUTS>>,
    counters: Option<Box<Counters<COUNTERS>>>,
}

/// A work buffer that serves any telegram.
pub fn work_buffer() -> Vec<u8> {
    vec![0; wmbus::BUFFER_LEN + 3 * MESSAGE_LEN]
}

/// When a telegram came, for `Decoder::set_time`: at the time on its line, or else now.
pub fn reception_time(time: Option<Time>) -> Duration {
    match time {
        Some(time) => Duration::from_secs(time.utc().and_utc().timestamp().unsigned_abs()),
        None => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
    }
}

/// The flag that helps against an error, to follow its message.
pub fn hint(kind: wmbus::ErrorKind) -> &'static str {
    match kind {
        wmbus::ErrorKind::MissingKey => {
            " (--key or --meters; --assume-decrypted if a receiver has decrypted it)"
        }
        wmbus::ErrorKind::Length { .. } => " (--lenient or --framing)",
        _ => "",
    }
}
