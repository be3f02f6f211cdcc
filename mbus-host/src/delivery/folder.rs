//! A folder in which files appear only whole, because another program may take them at any moment.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use super::{Error, ReportFile, Step, file::check_name};

/// So many hidden files of one name may be left by programs that were killed.
const MAX_HIDDEN_FILES: u32 = 1000;

/// A folder for reports. No file in it is ever overwritten.
#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
}

impl Folder {
    /// Creates the folder and its parents, where they are missing.
    pub fn new(path: impl Into<PathBuf>) -> io::Result<Self> {
        let path = path.into();
        let missing = path.ancestors().take_while(|folder| !folder.exists()).count();
        fs::create_dir_all(&path)?;
        path.ancestors().skip(1).take(missing).try_for_each(sync_folder)?;
        Ok(Self { path })
    }

    /// The path as it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Starts a file, which gets `name` when it is [published](NewFile::publish).
    /// A name with a path separator or a control character is refused.
    pub fn create(&self, name: &str) -> io::Result<NewFile> {
        check_name(name)?;
        let mut attempt = 0;
        loop {
            let hidden = self.path.join(format!(".{name}.{attempt}.part"));
            match File::create_new(&hidden) {
                Ok(file) => {
                    let path = self.path.join(name);
                    return Ok(NewFile { file, hidden: Some(hidden), path, folder: self.path.clone() });
                }
                // Another program is writing it, or was killed.
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists && attempt < MAX_HIDDEN_FILES => {
                    attempt += 1;
                }
                Err(error) => return Err(error),
            }
        }
    }
}

/// A file under a hidden name, which is removed if it is dropped unpublished. Writes are not buffered.
#[derive(Debug)]
pub struct NewFile {
    file: File,
    /// This is `None` once the name is free again, when it may be another program's.
    hidden: Option<PathBuf>,
    path: PathBuf,
    folder: PathBuf,
}

impl NewFile {
    /// Where the file will appear.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Gives the file its name, and syncs it and the folder.
    /// The error is [`AlreadyExists`](io::ErrorKind::AlreadyExists) if the name is taken.
    pub fn publish(mut self) -> io::Result<()> {
        self.file.sync_all()?;
        if let Some(hidden) = &self.hidden {
            // A link, unlike a rename, fails if the name is taken.
            match fs::hard_link(hidden, &self.path) {
                Ok(()) => self.remove_hidden(),
                Err(_) if self.path.symlink_metadata().is_ok() => {
                    return Err(io::ErrorKind::AlreadyExists.into());
                }
                // FAT and some network file systems have no links.
                Err(_) => {
                    fs::rename(hidden, &self.path)?;
                    self.hidden = None;
                }
            }
        }
        sync_folder(&self.folder)
    }

    fn remove_hidden(&mut self) {
        if let Some(hidden) = self.hidden.take() {
            // A hidden file that stays does no harm.
            let _ = fs::remove_file(hidden);
        }
    }
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for NewFile {
    fn drop(&mut self) {
        self.remove_hidden();
    }
}

/// Writes `report` into the folder. One that is there already with the same bytes has been accepted.
pub(super) fn deliver(folder: &Path, report: &ReportFile) -> Result<(), Error> {
    check_name(report.name()).map_err(Error::setup)?;
    let path = folder.join(report.name());
    let write = || {
        let mut file = Folder::new(folder)?.create(report.name())?;
        file.write_all(report.bytes())?;
        file.publish()
    };
    let result = match write() {
        // The earlier attempt may have ended before its sync.
        Err(_) if holds(&path, report.bytes()) => sync_folder(folder),
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists && path.symlink_metadata().is_ok() => {
            Err(io::Error::other("it exists with other content, and is left as it is"))
        }
        result => result,
    };
    result.map_err(|error| Error::new(Step::Write, format_args!("{}: {error}", path.display())))
}

/// Whether the file has just these bytes, and has them on the disk.
fn holds(path: &Path, bytes: &[u8]) -> bool {
    fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() == bytes.len() as u64)
        && fs::read(path).is_ok_and(|content| content == bytes)
        && (!cfg!(unix) || File::open(path).and_then(|file| file.sync_all()).is_ok())
}

/// Makes the folder's names outlast a power cut, where the system can do that.
fn sync_folder(path: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    // The parent of a relative path is the empty path, which cannot be opened without the dot.
    match File::open(path.join(".")).and_then(|folder| folder.sync_all()) {
        // Windows, some network file systems and a folder that may only be written have no such sync.
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => Ok(()),
        result => result,
    }
}
