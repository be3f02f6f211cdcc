//! `mbus report`.

mod collect;
mod destination;
mod gateway_rows;
mod post;
mod progress;
mod template;
mod write;

use std::{ffi::OsString, path::PathBuf};

use clap::ValueEnum;
use report_templates::{DecimalSeparator, Encoding, elvaco::Kind};
use template::Template;

use crate::{
    outcome::{Fatal, Outcome},
    receiver::{DecoderArgs, KeyArgs},
    time::Time,
};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files of telegram lines, raw reports, or telegrams in hex [default: standard input]
    ///
    /// An event or status template takes lines of `key;value` instead, and a log template lines of
    /// `time;level;message`.
    #[arg(value_name = "FILE|HEX")]
    inputs: Vec<OsString>,

    /// An Elvaco number such as 2108 or 3111, or a solvimus name such as csv-3, xml-10 or json-2
    #[arg(long, value_name = "T", required_unless_present = "list")]
    template: Option<Template>,

    /// List the templates
    #[arg(long)]
    list: bool,

    /// The gateway's serial number; needed unless the input is a report that has one
    #[arg(long, value_parser = clap::builder::NonEmptyStringValueParser::new())]
    serial: Option<String>,

    /// The time of the report, and of telegrams without their own, such as 2026-01-31T23:59:00 [default: now]
    #[arg(long)]
    time: Option<Time>,

    #[command(flatten)]
    keys: KeyArgs,

    #[command(flatten)]
    decoder: DecoderArgs,

    /// The separator in values [default: comma for Elvaco, point for solvimus]
    #[arg(long, value_enum, value_name = "SEPARATOR")]
    decimal_separator: Option<SeparatorArg>,

    /// The character encoding [default: latin-1 for Elvaco, utf-8 for solvimus]
    #[arg(long, value_enum, ignore_case = true)]
    encoding: Option<EncodingArg>,

    /// Add OBIS codes to the values that have a sure one (solvimus)
    #[arg(long)]
    obis: bool,

    /// Write files into this folder, under the gateway's own names; none is overwritten
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Send a 3xxx report as the gateway's own HTTP POST; a login goes into the URL as user:password@
    #[arg(long, value_name = "URL", conflicts_with = "out")]
    post: Option<String>,

    /// How long one POST may take, in milliseconds
    #[arg(long, value_name = "MS", default_value_t = 30_000, requires = "post")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,

    /// The User-Agent of a POST [default: a CMe2100's, with the serial number]
    #[arg(long, value_name = "TEXT", requires = "post")]
    user_agent: Option<String>,
}

const EXAMPLES: &str = "\
Examples:
  mbus report --list
  mbus report --template 2112 --serial 0016002609 --meters meters.csv telegrams.hex
  mbus report --template json-2 --obis --out reports 0016002609_valuereport_20260101000000_2102.csv
  mbus report --template 3115 --serial 0016002609 --post http://localhost:8080/upload telegrams.hex
  echo 'event;boot' | mbus report --template 2005 --serial 0016002609";

#[derive(Clone, Copy, ValueEnum)]
enum SeparatorArg {
    Point,
    Comma,
}

#[derive(Clone, Copy, ValueEnum)]
enum EncodingArg {
    #[value(name = "latin-1", aliases = ["latin1", "iso-8859-1"])]
    Latin1,
    #[value(name = "utf-8", alias = "utf8")]
    Utf8,
}

impl Args {
    fn separator(&self) -> Option<DecimalSeparator> {
        self.decimal_separator.map(|separator| match separator {
            SeparatorArg::Point => DecimalSeparator::Point,
            SeparatorArg::Comma => DecimalSeparator::Comma,
        })
    }

    fn encoding(&self) -> Option<Encoding> {
        self.encoding.map(|encoding| match encoding {
            EncodingArg::Latin1 => Encoding::Latin1,
            EncodingArg::Utf8 => Encoding::Utf8,
        })
    }

    /// The serial number of the flag, or else that of the input.
    fn serial<'a>(&'a self, of_input: Option<&'a str>) -> Result<&'a str, Fatal> {
        let missing = || Fatal::new("the input has no gateway's serial number; give one with --serial");
        self.serial.as_deref().or(of_input).ok_or_else(missing)
    }
}

pub fn run(args: &Args, outcome: &Outcome) -> Result<(), Fatal> {
    let Some(template) = args.template.filter(|_| !args.list) else {
        return template::list();
    };
    if args.obis && !matches!(template, Template::Solvimus(template) if template.has_obis()) {
        outcome.warn(format_args!("template {template} has no place for OBIS codes, so --obis does nothing"));
    }
    let progress = progress::Progress::new(outcome);
    let job = write::Job {
        args,
        time: args.time.unwrap_or_else(Time::now),
        destination: destination::Destination::new(args, template)?,
        progress: &progress,
    };
    match template {
        Template::Elvaco(template) if matches!(template.kind(), Kind::Raw | Kind::Decoded) => {
            job.elvaco_telegrams(template)
        }
        Template::Elvaco(template) => job.elvaco_gateway_rows(template),
        Template::Solvimus(template) if template.is_raw() => job.solvimus_raw(template),
        Template::Solvimus(template) => job.solvimus_values(template),
    }
}
