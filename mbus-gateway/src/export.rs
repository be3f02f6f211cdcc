//! `mbus-gateway export`: what the store holds, oldest first.

use std::{
    io::{self, BufWriter, Write},
    path::PathBuf,
};

use chrono::{NaiveDate, NaiveTime};
use chrono_tz::Tz;
use mbus_host::{MeterId, Readout, Time};

use crate::{
    Error,
    clock::Seconds,
    decoding, schedule, setup,
    store::{Filter, Number, Store},
};

#[derive(clap::Args)]
pub struct Args {
    /// The gateway's configuration
    file: PathBuf,

    #[arg(long, value_enum, default_value = "hex")]
    format: Format,

    /// From this date or time on, such as 2026-01-31 or 2026-01-31T06:00:00. Without an offset it is the gateway's
    #[arg(long, value_name = "TIME", value_parser = date_or_time)]
    since: Option<Time>,

    /// Up to this date or time, which is left out
    #[arg(long, value_name = "TIME", value_parser = date_or_time)]
    until: Option<Time>,

    /// Only this meter
    #[arg(long)]
    id: Option<MeterId>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// Each telegram as it came, with its time and signal level, for `mbus decode` and `mbus report`
    Hex,
    /// One object a line for each telegram
    Json,
    /// One row a record
    Csv,
}

pub fn run(args: &Args) -> Result<(), Error> {
    match export(args, BufWriter::new(io::stdout().lock())) {
        Err(error)
            if error
                .downcast_ref()
                .is_some_and(|error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            Ok(())
        }
        outcome => outcome,
    }
}

fn export(args: &Args, mut out: impl Write) -> Result<(), Error> {
    let (config, meters) = setup::load_for_reading(&args.file)?;
    meters.faults().iter().for_each(crate::complain);
    let store = Store::open_for_reading(&config.store)?;
    let mut decoder = decoding::restore(&store, meters, config.zone)?.with_reject_replays(false);
    let bound = |time: Option<Time>, none| time.map_or(Ok(none), |time| seconds(time, config.zone));
    let times = bound(args.since, Seconds::MIN)?..bound(args.until, Seconds::MAX)?;
    if args.format == Format::Csv {
        out.write_all(Readout::CSV_HEADER.as_bytes())?;
    }
    let filter = Filter { times, id: args.id, ..Filter::between(0, Number::MAX) };
    decoding::each_readout(&store, filter, config.zone, |readout| {
        for telegram in &readout.telegrams {
            match args.format {
                Format::Hex => writeln!(out, "{telegram}")?,
                Format::Json => {
                    writeln!(out, "{}", serde_json::to_string(&decoding::decode(&mut decoder, telegram))?)?
                }
                Format::Csv => decoding::decode(&mut decoder, telegram).write_csv(&mut out)?,
            }
        }
        Ok(())
    })?;
    Ok(out.flush()?)
}

fn date_or_time(text: &str) -> Result<Time, &'static str> {
    let midnight = |day: NaiveDate| Time::from(day.and_time(NaiveTime::MIN));
    let time = text.parse().ok().or_else(|| NaiveDate::parse_from_str(text, "%Y-%m-%d").ok().map(midnight));
    time.ok_or("expected a date like 2026-01-31, or a time like 2026-01-31T06:00:00")
}

fn seconds(time: Time, zone: Tz) -> Result<Seconds, Error> {
    let instant = time.instant().or_else(|| schedule::first_instant(time.clock(), zone));
    Ok(instant.ok_or_else(|| format!("{time} does not exist in {zone}"))?.timestamp())
}
