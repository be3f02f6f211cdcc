//! The flags for keys and framing that the commands share, and the receiver that they make.

use std::path::PathBuf;

use clap::ValueEnum;
use mbus_host::{Framing, Meters, Receiver, Security};

use crate::outcome::{Fatal, Outcome};

#[derive(clap::Args)]
pub struct KeyArgs {
    /// The AES key, 32 hex digits, for every meter that has none in --meters
    #[arg(long, value_name = "HEX", env = "MBUS_KEY", hide_env_values = true)]
    key: Option<String>,

    /// A CSV file with the columns id, key, label and position, or a solvimus meter import file
    #[arg(long, value_name = "FILE")]
    meters: Option<PathBuf>,

    /// Leave manufacturers' own payloads as bytes
    #[arg(long)]
    no_vendors: bool,
}

#[derive(clap::Args, Default)]
pub struct DecoderArgs {
    /// How the telegrams are framed
    #[arg(long, value_enum, default_value_t)]
    framing: FramingArg,

    /// Pass over this many bytes of the device's own at the start of each telegram
    #[arg(long, value_name = "N", default_value_t = 0)]
    skip: usize,

    /// Take radio frames whose length field disagrees with their bytes
    #[arg(long)]
    lenient: bool,

    #[command(flatten)]
    trust: TrustArgs,
}

#[derive(clap::Args, Default)]
pub struct TrustArgs {
    /// Take telegrams that a receiver has decrypted, though their header still says encrypted
    #[arg(long)]
    assume_decrypted: bool,

    /// Refuse telegrams with less protection, and withhold records that it does not cover
    #[arg(long, value_enum, value_name = "PROTECTION")]
    require: Option<Protection>,

    /// Refuse an authenticated telegram whose counter does not advance
    #[arg(long)]
    reject_replays: bool,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum FramingArg {
    /// Any of the others but stored and records, found out for each line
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
    /// Records with no frame or header, as in a LoRaWAN payload
    Records,
}

#[derive(Clone, Copy, ValueEnum)]
enum Protection {
    Decrypted,
    Authenticated,
}

impl KeyArgs {
    /// A receiver with these keys. The bad rows of the meters file are reported.
    pub fn receiver(&self, outcome: &Outcome) -> Result<Receiver, Fatal> {
        let mut receiver = Receiver::new().with_vendors(!self.no_vendors);
        if let Some(key) = self.key.as_deref().filter(|key| !key.is_empty()) {
            // Parsed here, because clap would print a key that it rejects.
            let key = key.parse().map_err(|error| Fatal::new(format_args!("--key or MBUS_KEY: {error}")))?;
            receiver = receiver.with_key(key);
        }
        if let Some(path) = &self.meters {
            receiver.set_meters(Meters::open(path)?);
            receiver.meters().faults().iter().try_for_each(|fault| outcome.note(fault))?;
        }
        Ok(receiver)
    }
}

impl DecoderArgs {
    pub fn apply_to(&self, receiver: Receiver) -> Receiver {
        let framing = match self.framing {
            FramingArg::Auto => None,
            FramingArg::Wired => Some(Framing::Wired),
            FramingArg::Stored => Some(Framing::Stored),
            FramingArg::A => Some(Framing::FormatA),
            FramingArg::B => Some(Framing::FormatB),
            FramingArg::Stripped => Some(Framing::Stripped),
            FramingArg::Records => Some(Framing::Records),
        };
        self.trust
            .apply_to(receiver)
            .with_framing(framing)
            .with_skip(self.skip)
            .with_lenient_length(self.lenient)
    }
}

impl TrustArgs {
    pub fn refuses_some(&self) -> bool {
        self.require.is_some() || self.reject_replays
    }

    pub fn apply_to(&self, receiver: Receiver) -> Receiver {
        let required = match self.require {
            None => Security::None,
            Some(Protection::Decrypted) => Security::Decrypted,
            Some(Protection::Authenticated) => Security::Authenticated,
        };
        receiver
            .with_assume_decrypted(self.assume_decrypted)
            .with_required_security(required)
            .with_reject_replays(self.reject_replays)
    }
}
