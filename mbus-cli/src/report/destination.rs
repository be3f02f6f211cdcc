//! Where a report goes: standard output, a folder, or a server.

use std::{
    fs::{self, File},
    io::{self, BufWriter, IsTerminal, StdoutLock, Write},
    path::{Path, PathBuf},
};

use report_templates::{FileName, Sink};

use super::{Args, post::Server, progress::Progress, template::Template};
use crate::outcome::Fatal;

const BUFFER_LEN: usize = 64 << 10;

pub enum Destination<'a> {
    StandardOutput,
    Folder(&'a Path),
    Server(Server),
}

impl<'a> Destination<'a> {
    /// Checks what can be checked before the input is read.
    pub fn new(args: &'a Args, template: Template) -> Result<Self, Fatal> {
        match (&args.out, &args.post, template) {
            (Some(folder), ..) => match fs::create_dir_all(folder) {
                Ok(()) => Ok(Self::Folder(folder)),
                Err(error) => Err(Fatal::new(format_args!("--out {}: {error}", folder.display()))),
            },
            (_, Some(url), Template::Elvaco(template)) if template.is_http() => {
                Server::new(url, args).map(Self::Server)
            }
            (_, Some(_), _) => {
                Err(Fatal::new(format_args!("--post takes a template from 3001 on, and {template} is none")))
            }
            (None, None, _) => Ok(Self::StandardOutput),
        }
    }

    pub fn open<'p>(&self, name: FileName<'_>, progress: &'p Progress<'p>) -> Result<Output<'p>, Fatal> {
        let target = match self {
            Self::StandardOutput => {
                if io::stdout().is_terminal() {
                    progress.end();
                }
                Target::StandardOutput(io::stdout().lock())
            }
            Self::Folder(folder) => Target::File(NewFile::create(folder, name)?),
            Self::Server(_) => Target::Body(Vec::new()),
        };
        Ok(Output(BufWriter::with_capacity(BUFFER_LEN, Counted { target, progress })))
    }
}

/// One report on its way. A file appears under its name only on [`close`](Self::close).
pub struct Output<'p>(BufWriter<Counted<'p>>);

struct Counted<'p> {
    target: Target,
    progress: &'p Progress<'p>,
}

enum Target {
    StandardOutput(StdoutLock<'static>),
    File(NewFile),
    Body(Vec<u8>),
}

impl Output<'_> {
    /// Gives the body to post, if the report goes to a server.
    pub fn close(mut self) -> Result<Option<Vec<u8>>, Fatal> {
        Sink::flush(&mut self)?;
        let Counted { target, progress } = self.0.into_parts().0;
        match target {
            Target::StandardOutput(_) => {}
            Target::File(file) => match file.publish() {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                    progress.unwritable(format_args!(
                        "{} exists and is left as it is; move it, or give another --time or --out",
                        file.path.display()
                    ))
                }
                result => result.map_err(|error| cannot_write(&file.path, &error))?,
            },
            Target::Body(body) => return Ok(Some(body)),
        }
        Ok(None)
    }

    fn fatal(&self, error: io::Error) -> Fatal {
        match &self.0.get_ref().target {
            Target::File(file) => cannot_write(&file.path, &error),
            _ => Fatal::output(error),
        }
    }
}

impl Sink for Output<'_> {
    type Error = Fatal;

    fn write(&mut self, bytes: &[u8]) -> Result<(), Fatal> {
        self.0.write_all(bytes).map_err(|error| self.fatal(error))
    }

    fn flush(&mut self) -> Result<(), Fatal> {
        self.0.flush().map_err(|error| self.fatal(error))
    }
}

impl Counted<'_> {
    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.target {
            Target::StandardOutput(stream) => stream,
            Target::File(new) => &mut new.file,
            Target::Body(body) => body,
        }
    }
}

impl Write for Counted<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes).inspect(|count| self.progress.wrote(*count))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// A file under a hidden name, which is removed when it is dropped.
struct NewFile {
    file: File,
    hidden: PathBuf,
    path: PathBuf,
}

impl NewFile {
    fn create(folder: &Path, name: FileName<'_>) -> Result<Self, Fatal> {
        let path = folder.join(name.to_string());
        let mut attempt = 0u32;
        loop {
            let hidden = folder.join(format!(".{name}.{attempt}.part"));
            match File::create_new(&hidden) {
                Ok(file) => return Ok(Self { file, hidden, path }),
                // Another run is writing it, or was killed.
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists && attempt < 1000 => attempt += 1,
                Err(error) => return Err(cannot_write(&path, &error)),
            }
        }
    }

    /// A link, unlike a rename, fails if the name is taken.
    fn publish(&self) -> io::Result<()> {
        self.file.sync_all()?;
        match fs::hard_link(&self.hidden, &self.path) {
            Err(_) if self.path.symlink_metadata().is_ok() => Err(io::ErrorKind::AlreadyExists.into()),
            // FAT and some network file systems have no links.
            Err(_) => fs::rename(&self.hidden, &self.path),
            Ok(()) => Ok(()),
        }
    }
}

impl Drop for NewFile {
    fn drop(&mut self) {
        // It is gone after a rename, and a hidden file that stays does no harm.
        let _ = fs::remove_file(&self.hidden);
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Fatal {
    Fatal::new(format_args!("cannot write {}: {error}", path.display()))
}
