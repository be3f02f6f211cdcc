//! Where a report goes: standard output, a folder, or a server.

use std::{
    io::{self, BufWriter, IsTerminal, Write},
    path::PathBuf,
};

use mbus_host::{
    Error, PendingFile, Report, Written,
    delivery::{Folder, NewFile},
    report_templates::Encoding,
};

use super::{
    progress::Progress,
    send::{self, Sender},
};
use crate::{outcome::Fatal, stdout};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Write files into this folder, under the gateway's own names; none is overwritten
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    send: send::Args,
}

pub struct Destination<'p> {
    kind: Kind,
    progress: &'p Progress<'p>,
}

enum Kind {
    StandardOutput { is_latin1_on_a_terminal: bool },
    Folder(Folder),
    Sender(Sender),
}

impl<'p> Destination<'p> {
    /// Checks what can be checked before the input is read.
    pub fn new(args: &Args, report: &Report, progress: &'p Progress<'p>) -> Result<Self, Fatal> {
        let kind = match (&args.out, args.send.sender(report.template())?) {
            (Some(path), _) => Kind::Folder(
                Folder::new(path)
                    .map_err(|error| Fatal::new(format_args!("--out {}: {error}", path.display())))?,
            ),
            (_, Some(sender)) => Kind::Sender(sender),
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

    /// Whether a file can be written bit by bit. `--send` and `--post` take it whole.
    pub fn takes_a_stream(&self) -> bool {
        !matches!(self.kind, Kind::Sender(_))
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
        if let Kind::Sender(sender) = &mut self.kind {
            let (file, written) = file.to_report_file()?;
            if has_rows(written)? {
                sender.send(file, progress);
            }
            return Ok(());
        }
        let mut output = self.open(&file.name())?;
        // The pieces are short, and each would take the lock of standard output and move the progress line.
        let written = file.write(BufWriter::new(&mut output)).map_err(|error| output.fatal(error))?;
        if has_rows(written)? { output.close() } else { Ok(()) }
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
