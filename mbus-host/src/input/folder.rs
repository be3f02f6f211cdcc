//! A folder's entries as inputs.

use std::{
    fs::{self, DirEntry},
    io,
    path::Path,
};

use super::Input;
use crate::{Error, Place};

/// The files and subfolders that are not hidden, in the order of their names.
pub(super) fn entries<'a>(folder: &Path) -> Result<Vec<Input<'a>>, Error> {
    let place = Place::new(folder.display());
    let listed = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = listed.map_err(|error| Error::from(error).at(place.clone()))?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_cached_key(DirEntry::file_name);
    if entries.is_empty() {
        return Err(Error::warning("empty", "the folder is empty").at(place));
    }
    Ok(entries.iter().map(input).collect())
}

fn input<'a>(entry: &DirEntry) -> Input<'a> {
    let path = entry.path();
    let is_link = entry.file_type().is_ok_and(|kind| kind.is_symlink());
    // A link can lead in a circle, and a pipe or a device can keep its reader waiting for ever.
    let cause = match path.metadata() {
        Ok(found) if found.is_dir() && is_link => "a link to a folder is not followed; name it by itself",
        Ok(found) if !found.is_dir() && !found.is_file() => "a pipe or device is left out; name it by itself",
        _ => return Input::Path(path),
    };
    Input::Fault(Error::warning("not-read", cause).at(Place::new(path.display())))
}
