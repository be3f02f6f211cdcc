//! `mbus report`.

mod destination;
mod progress;
mod send;

use std::{
    ffi::OsString,
    fs::File,
    io::{self, Write},
    path::Path,
};

use clap::ValueEnum;
use destination::{Destination, Output};
use mbus_host::{
    Error, Report, Severity, Template, Time, TimeZone,
    report_templates::{DecimalSeparator, Encoding},
};
use progress::Progress;

use crate::{
    inputs,
    outcome::{Fatal, Outcome},
    receiver::{DecoderArgs, KeyArgs},
    stdout,
};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files or folders of telegram lines and reports, or telegrams in hex [default: standard input]
    ///
    /// An event or status template takes lines of `key;value` instead, and a log template lines of
    /// `time;level;message`.
    #[arg(value_name = "FILE|HEX")]
    inputs: Vec<OsString>,

    /// An Elvaco number such as 2108 or 3111, or a solvimus name such as csv-3, xml-10 or json-2
    #[arg(long, value_name = "T", required_unless_present = "list", value_parser = parse_template)]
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

    /// The gateway's IANA zone, such as Europe/Berlin: times without an offset and Elvaco's times are its clock times
    #[arg(long, value_name = "ZONE")]
    timezone: Option<TimeZone>,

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

    #[command(flatten)]
    destination: destination::Args,
}

const EXAMPLES: &str = "\
Examples:
  mbus report --list
  mbus report --template 2112 --serial 0016002609 --meters meters.csv telegrams.hex
  mbus report --template json-2 --obis --out reports 0016002609_valuereport_20260101000000_2102.csv
  mbus report --template 3115 --serial 0016002609 --post http://localhost:8080/upload telegrams.hex
  mbus report --template 2112 --serial 0016002609 --send ftps://gateway@ftp.example.com/in telegrams.hex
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

fn parse_template(text: &str) -> Result<Template, &'static str> {
    text.parse().or(Err("there is no such template; `mbus report --list` shows them all"))
}

impl Args {
    fn report(&self, template: Template) -> Report {
        let mut report = Report::new(template).with_time_zone(self.timezone).with_obis(self.obis);
        if let Some(serial) = &self.serial {
            report = report.with_serial(serial);
        }
        if let Some(time) = self.time {
            report = report.with_time(time);
        }
        report = match self.decimal_separator {
            Some(SeparatorArg::Point) => report.with_decimal_separator(DecimalSeparator::Point),
            Some(SeparatorArg::Comma) => report.with_decimal_separator(DecimalSeparator::Comma),
            None => report,
        };
        match self.encoding {
            Some(EncodingArg::Latin1) => report.with_encoding(Encoding::Latin1),
            Some(EncodingArg::Utf8) => report.with_encoding(Encoding::Utf8),
            None => report,
        }
    }
}

pub fn run(args: &Args, outcome: &Outcome) -> Result<(), Fatal> {
    let Some(template) = args.template.filter(|_| !args.list) else {
        return list().map_err(Fatal::output);
    };
    if args.obis && !template.has_obis() {
        outcome.warn(format_args!("template {template} has no place for OBIS codes, so --obis does nothing"));
    }
    if let (Some(zone), Some(time)) = (args.timezone, args.time) {
        zone.local(time).map_err(|error| Fatal::new(format_args!("--time: {error}")))?;
    }
    let progress = Progress::new(outcome);
    let report = args.report(template);
    let destination = Destination::new(&args.destination, &report, &progress)?;
    let mut job = Job { report, destination, progress: &progress, stream: None, lacks_an_input: false };
    if template.takes_readouts() {
        job.read_readouts(args, outcome)?;
    } else {
        job.read_gateway_rows(&args.inputs)?;
    }
    job.finish()
}

fn list() -> io::Result<()> {
    Template::all().try_for_each(|template| {
        let gateway = match template.elvaco() {
            Some(template) if template.is_http() => "Elvaco HTTP",
            Some(_) => "Elvaco FTP",
            None => "solvimus",
        };
        writeln!(stdout::lock(), "{template:<8}{gateway:<13}{}", template.summary())
    })
}

struct Job<'j> {
    report: Report,
    destination: Destination<'j>,
    progress: &'j Progress<'j>,
    /// Where a streamed report goes, from its first row on.
    stream: Option<Output<'j>>,
    lacks_an_input: bool,
}

impl Job<'_> {
    fn read_readouts(&mut self, args: &Args, outcome: &Outcome) -> Result<(), Fatal> {
        let receiver = args.decoder.apply_to(args.keys.receiver(outcome)?);
        let is_streamed = self.report.template().is_streamed() && self.destination.takes_a_stream();
        if self.report.template().is_streamed() {
            inputs::end_on_signal();
        }
        self.progress.start_reading();
        for item in
            inputs::readouts(&args.inputs).with_receiver(receiver).with_unpacking_limited(!is_streamed)
        {
            self.lacks_an_input |= item.as_ref().is_err_and(|error| error.severity() == Severity::Fatal);
            let readout = match item {
                Err(error) if error.readout().is_none() => {
                    self.progress.note(&error)?;
                    continue;
                }
                item => item.map_or_else(Error::into_readout, Some),
            };
            self.progress.read_one();
            match readout.map_or(Ok(()), |readout| self.report.add(readout)) {
                Err(error) if error.severity() == Severity::Fatal => return Err(error.into()),
                Err(error) => self.progress.note(&error)?,
                Ok(()) => {}
            }
            self.tell_notes()?;
            if is_streamed && !self.report.is_empty() {
                self.write_new_rows()?;
            }
        }
        Ok(())
    }

    fn read_gateway_rows(&mut self, arguments: &[OsString]) -> Result<(), Fatal> {
        for argument in inputs::or_standard_input(arguments) {
            let name = Path::new(argument).display();
            let faults = match argument.to_str() {
                Some("-") => self.report.add_rows_from(inputs::STANDARD_INPUT, io::stdin()),
                _ => File::open(argument)
                    .map_err(|error| io::Error::new(error.kind(), format!("{name}: {error}")).into())
                    .and_then(|file| self.report.add_rows_from(name, file)),
            };
            match faults {
                Ok(faults) => faults.iter().try_for_each(|fault| self.progress.note(fault))?,
                Err(error) => {
                    self.lacks_an_input = true;
                    self.progress.unusable_file(error);
                }
            }
        }
        Ok(())
    }

    fn tell_notes(&mut self) -> Result<(), Fatal> {
        self.report.take_notes().iter().try_for_each(|note| self.progress.note(note))
    }

    fn write_new_rows(&mut self) -> Result<(), Fatal> {
        let stream = match self.stream.take() {
            Some(stream) => stream,
            None => self.destination.open(&self.report.files()?[0].name())?,
        };
        let stream = self.stream.insert(stream);
        self.report.write_new_rows(&mut *stream).map_err(|error| stream.fatal(error))
    }

    fn finish(mut self) -> Result<(), Fatal> {
        // A back end would take the file for all that there is.
        if self.lacks_an_input && !self.destination.is_standard_output() {
            return Err(Fatal::new("an input could not be read, so there is no report"));
        }
        self.report.end_input();
        self.tell_notes()?;
        if let Some(stream) = self.stream.take() {
            return stream.close();
        }
        if self.report.is_empty() && !self.destination.is_standard_output() {
            self.progress.warn("the input has no rows, so there is no report");
            return Ok(());
        }
        self.progress.start_writing();
        self.report.files()?.iter().try_for_each(|file| self.destination.deliver(file))?;
        self.tell_notes()
    }
}
