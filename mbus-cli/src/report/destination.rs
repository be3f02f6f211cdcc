//! Where a report goes: standard output, a folder, or a server.

use std::{
    io::{self, BufWriter, IsTerminal, Write},
    path::PathBuf,
    time::Duration,
};

use mbus_host::{
    Error, PendingFile, Report, Written,
    delivery::{self, Folder, NewFile, Options, Protocol},
    report_templates::Encoding,
};

use super::progress::Progress;
use crate::{outcome::Fatal, stdout};

/// After so many files in a row without a reply, the others would only wait as well.
const MAX_UNANSWERED: u32 = 3;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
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

pub struct Destination<'p> {
    kind: Kind,
    progress: &'p Progress<'p>,
}

enum Kind {
    StandardOutput { is_latin1_on_a_terminal: bool },
    Folder(Folder),
    Server(Server),
}

struct Server {
    destination: delivery::Destination,
    user_agent: Option<String>,
    unanswered: u32,
}

impl<'p> Destination<'p> {
    /// Checks what can be checked before the input is read.
    pub fn new(args: &Args, report: &Report, progress: &'p Progress<'p>) -> Result<Self, Fatal> {
        let kind = match (&args.out, &args.post) {
            (Some(path), _) => Kind::Folder(
                Folder::new(path)
                    .map_err(|error| Fatal::new(format_args!("--out {}: {error}", path.display())))?,
            ),
            (_, Some(url)) => Kind::Server(Server::for_post(url, args, report)?),
            (None, None) => {
                let is_latin1 = report.encoding() == Encoding::Latin1;
                Kind::StandardOutput { is_latin1_on_a_terminal: is_latin1 && io::stdout().is_terminal() }
            }
        };
        Ok(Self { kind, progress })
    }

    pub fn is_standard_output(&self) -> bool {
        matches!(self.kind, Kind::StandardOutput { .. })
    }

    /// Whether a file can be written bit by bit. A server gets it whole.
    pub fn takes_a_stream(&self) -> bool {
        !matches!(self.kind, Kind::Server(_))
    }

    pub fn open(&self, name: &str) -> Result<Output<'p>, Fatal> {
        let target = match &self.kind {
            Kind::Folder(folder) => {
                let file =
                    folder.create(name).map_err(|error| cannot_write(&folder.path().join(name), &error))?;
                Target::File(BufWriter::with_capacity(64 << 10, file))
            }
            Kind::StandardOutput { is_latin1_on_a_terminal: true } => Target::Latin1Terminal,
            _ => Target::StandardOutput,
        };
        if self.is_standard_output() && io::stdout().is_terminal() {
            self.progress.end();
        }
        Ok(Output { target, progress: self.progress })
    }

    /// Writes or sends one file, unless none of its rows could be written.
    pub fn deliver(&mut self, file: &PendingFile<'_>) -> Result<(), Fatal> {
        let progress = self.progress;
        let has_rows = |written: Written| {
            written
                .left_out()
                .iter()
                .try_for_each(|fault| progress.note(fault))
                .map(|()| written.row_count() > 0)
        };
        if let Kind::Server(server) = &mut self.kind {
            let (file, written) = file.to_report_file()?;
            if has_rows(written)? {
                server.send(file, progress);
            }
            return Ok(());
        }
        let mut output = self.open(&file.name())?;
        let written = file.write(&mut output).map_err(|error| output.fatal(error))?;
        if has_rows(written)? { output.close() } else { Ok(()) }
    }
}

impl Server {
    /// No message repeats the URL, since it may hold a password.
    fn for_post(url: &str, args: &Args, report: &Report) -> Result<Self, Fatal> {
        let template = report.template();
        if !template.elvaco().is_some_and(|template| template.is_http()) {
            return Err(Fatal::new(format_args!(
                "--post takes a template from 3001 on, and {template} is none"
            )));
        }
        if Protocol::of(url) != Some(Protocol::Http) {
            return Err(Fatal::new("--post takes a URL that starts with http:// or https://"));
        }
        if args
            .user_agent
            .iter()
            .flat_map(|text| text.chars())
            .any(|character| !matches!(character, ' '..='~'))
        {
            return Err(Fatal::new("--user-agent takes printable ASCII only"));
        }
        let options = Options::new().with_timeout(Duration::from_millis(args.timeout.into()));
        let destination = delivery::Destination::new(url, &options)
            .map_err(|error| Fatal::new(format_args!("--post: {error}")))?;
        Ok(Self { destination, user_agent: args.user_agent.clone(), unanswered: 0 })
    }

    fn send(&mut self, mut file: delivery::ReportFile, progress: &Progress<'_>) {
        if let Some(user_agent) = &self.user_agent {
            file = file.with_header("User-Agent", user_agent);
        }
        let name = file.name();
        if self.unanswered >= MAX_UNANSWERED {
            return progress
                .fail(format_args!("{name}: not sent, as the last {MAX_UNANSWERED} got no reply"));
        }
        let outcome = self.destination.deliver(&file);
        let is_unanswered = outcome.as_ref().is_err_and(|error| !error.was_answered());
        self.unanswered = if is_unanswered { self.unanswered + 1 } else { 0 };
        if let Err(error) = outcome {
            progress.fail(format_args!(
                "{name}: {error}{}",
                if error.is_timeout() { " (--timeout)" } else { "" }
            ));
        }
    }
}

/// One file on its way. In a folder it appears under its name only on [`close`](Self::close).
pub struct Output<'p> {
    target: Target,
    progress: &'p Progress<'p>,
}

enum Target {
    StandardOutput,
    /// A terminal shows only UTF-8 right, and a Windows console refuses anything else.
    Latin1Terminal,
    File(BufWriter<NewFile>),
}

impl Output<'_> {
    pub fn close(self) -> Result<(), Fatal> {
        let Target::File(buffered) = self.target else { return Ok(()) };
        let path = buffered.get_ref().path().to_owned();
        match buffered.into_inner().map_err(io::IntoInnerError::into_error).and_then(NewFile::publish) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                let advice = "move it, or give another --time or --out";
                self.progress
                    .unusable_file(format_args!("{} exists and is left as it is; {advice}", path.display()));
                Ok(())
            }
            published => published.map_err(|error| cannot_write(&path, &error)),
        }
    }

    /// Names the output in an error that came of writing to it.
    pub fn fatal(&self, error: Error) -> Fatal {
        match (&self.target, error.io_kind()) {
            (_, None | Some(io::ErrorKind::BrokenPipe)) => error.into(),
            (Target::File(buffered), _) => cannot_write(buffered.get_ref().path(), &error),
            _ => Fatal::new(format_args!("cannot write the output: {error}")),
        }
    }
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.target {
            Target::StandardOutput => stdout::lock().write_all(bytes)?,
            Target::Latin1Terminal => stdout::lock().write_all(shown_on_a_terminal(bytes).as_bytes())?,
            Target::File(file) => file.write_all(bytes)?,
        }
        self.progress.wrote(bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.target {
            Target::File(file) => file.flush(),
            // It is flushed whenever the input pauses.
            _ => Ok(()),
        }
    }
}

/// Latin-1 as text, with the control characters other than line ends and tabs spelled out.
fn shown_on_a_terminal(latin1: &[u8]) -> String {
    let shown = |character: char| match character {
        '\r' | '\n' | '\t' => character.to_string(),
        _ => mbus_host::harmless(&character.to_string()).into_owned(),
    };
    latin1.iter().copied().map(char::from).map(shown).collect()
}

fn cannot_write(path: &std::path::Path, error: &dyn std::error::Error) -> Fatal {
    Fatal::new(format_args!("cannot write {}: {error}", path.display()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_terminal_gets_latin_1_as_text() {
        assert_eq!(super::shown_on_a_terminal(b"K\xE4llare;\xB0C\x9B\r\n"), "Källare;°C\\u{9b}\r\n");
    }
}
