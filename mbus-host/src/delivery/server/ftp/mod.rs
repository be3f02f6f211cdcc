//! `ftp://` and `ftps://`: a report goes up under a temporary name and is then renamed, because a back end may
//! take a file at any moment. Each way that an earlier attempt can have ended must let the next succeed.

mod session;

use std::{
    iter,
    sync::atomic::{AtomicBool, Ordering},
};

use self::session::{Session, Stored};
use super::{Client, Endpoint, url::Url};
use crate::delivery::{Error, ReportFile, file::check_name};

/// This bounds what attempts at one file can leave on a server that deletes nothing.
const SPARE_NAMES: u32 = 4;

pub struct Ftp {
    user: String,
    password: String,
    folder: String,
    /// The server lets us neither rename nor delete, so each temporary file would stay for ever.
    keeps_temporary_files: AtomicBool,
}

impl Ftp {
    pub fn new(url: &Url<'_>) -> Result<Self, Error> {
        let login = url.login_text().map_err(Error::setup)?;
        let (user, password) = login.unwrap_or_else(|| ("anonymous".into(), "anonymous@".into()));
        let folder = url.path().map_err(Error::setup)?;
        Ok(Self { user, password, folder, keeps_temporary_files: AtomicBool::new(false) })
    }

    fn upload(&self, session: &mut Session, file: &ReportFile) -> Result<(), Error> {
        if !self.keeps_temporary_files.load(Ordering::Relaxed)
            && let Some(temporary) = store_temporary(session, file)?
        {
            let Err(error) = replace(session, &temporary, file) else { return Ok(()) };
            let stays = session.delete(&temporary).is_err_and(|error| is_for_good(&error));
            if !is_for_good(&error) {
                return Err(error);
            }
            // If the name is taken, that may be all that the server objects to.
            if stays && session.size(file.name())?.is_none() {
                self.keeps_temporary_files.store(true, Ordering::Relaxed);
            }
        }
        // An attempt whose confirmation was lost may have left the file where it cannot be overwritten.
        match session.store(file.name(), file.bytes())? {
            Stored::Whole => Ok(()),
            Stored::Refused(_) if session.holds(file.name(), file.bytes()) => Ok(()),
            Stored::Refused(error) => Err(error),
        }
    }
}

impl Client for Ftp {
    fn deliver(&self, endpoint: &Endpoint, file: &ReportFile) -> Result<(), Error> {
        check_name(file.name()).map_err(Error::setup)?;
        let mut session = Session::open(endpoint)?;
        let result = session.log_in(&self.user, &self.password).and_then(|()| {
            session.change_folder(&self.folder)?;
            self.upload(&mut session, file)
        });
        session.quit();
        result
    }

    fn secrets(&self) -> Vec<&str> {
        vec![&self.password]
    }
}

/// Uploads the file under a temporary name, and gives that. `None` is a server that takes no such name.
fn store_temporary(session: &mut Session, file: &ReportFile) -> Result<Option<String>, Error> {
    let name = file.name();
    // The first name overwrites what a broken attempt left. The others serve where that is locked or cannot
    // be overwritten, and where hidden files are forbidden.
    let spare_names = (1..=SPARE_NAMES).map(|number| format!("{name}.{number}.part"));
    let mut refusal = None;
    for temporary in iter::once(format!(".{name}.part")).chain(spare_names) {
        match session.store(&temporary, file.bytes())? {
            Stored::Whole => return Ok(Some(temporary)),
            Stored::Refused(error) => refusal = Some(error),
        }
    }
    refusal.filter(|error| !is_for_good(error)).map_or(Ok(None), Err)
}

/// Renames, also on a server that refuses a name that is taken, as those on Windows do.
fn replace(session: &mut Session, temporary: &str, file: &ReportFile) -> Result<(), Error> {
    match session.rename(temporary, file.name()) {
        Err(error) if is_for_good(&error) => {
            if session.holds(file.name(), file.bytes()) {
                // The report is there, whatever becomes of its copy.
                let _ = session.delete(temporary);
                Ok(())
            } else if session.delete(file.name()).is_ok() {
                session.rename(temporary, file.name())
            } else {
                Err(error)
            }
        }
        result => result,
    }
}

/// A reply of 5xx refuses for good, while 4xx asks for another attempt.
fn is_for_good(error: &Error) -> bool {
    error.reply().is_some_and(|reply| reply.starts_with('5'))
}
