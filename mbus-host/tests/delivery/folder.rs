//! Files in a folder.

use std::{
    fs,
    io::{ErrorKind, Write},
    path::Path,
};

use mbus_host::delivery::{Destination, Folder, Options, Protocol, ReportFile, Step};

fn names(folder: &Path) -> Vec<String> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn a_file_appears_only_when_it_is_published() {
    let root = tempfile::tempdir().unwrap();
    let folder = Folder::new(root.path().join("new/reports")).unwrap();
    let mut file = folder.create("a.csv").unwrap();
    file.write_all(b"whole").unwrap();
    assert_eq!(names(folder.path()), [".a.csv.0.part"]);

    let path = file.path().to_owned();
    file.publish().unwrap();
    assert_eq!(names(folder.path()), ["a.csv"]);
    assert_eq!(fs::read(path).unwrap(), b"whole");
}

#[test]
fn a_dropped_file_leaves_nothing_and_a_taken_name_is_kept() {
    let root = tempfile::tempdir().unwrap();
    let folder = Folder::new(root.path()).unwrap();
    drop(folder.create("a.csv").unwrap());
    assert!(names(root.path()).is_empty());

    let [mut first, mut second] = ["a.csv"; 2].map(|name| folder.create(name).unwrap());
    first.write_all(b"first").unwrap();
    second.write_all(b"second").unwrap();
    first.publish().unwrap();
    assert_eq!(second.publish().unwrap_err().kind(), ErrorKind::AlreadyExists);
    assert_eq!(names(root.path()), ["a.csv"]);
    assert_eq!(fs::read(root.path().join("a.csv")).unwrap(), b"first");
}

#[test]
fn the_same_bytes_are_accepted_again_and_others_are_refused() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("reports");
    let destination = Destination::new(folder.to_str().unwrap(), &Options::new()).unwrap();
    assert!(destination.protocol() == Protocol::Folder && !folder.exists());
    for _ in 0..2 {
        destination.deliver(&ReportFile::new("a.csv", "text/csv", "1;2")).unwrap();
    }

    let error = destination.deliver(&ReportFile::new("a.csv", "text/csv", "1;3")).unwrap_err();
    assert!(error.step() == Step::Write && error.to_string().contains("a.csv: it exists with other content"));
    assert_eq!(names(&folder), ["a.csv"]);
    assert_eq!(fs::read(folder.join("a.csv")).unwrap(), b"1;2");
}

#[test]
fn a_name_cannot_leave_the_folder() {
    let root = tempfile::tempdir().unwrap();
    let destination = Destination::from(Folder::new(root.path().join("in")).unwrap());
    for name in ["", ".", "..", "../a", "a/", "a/b", "a\\b", "a\nb", "a\0"] {
        let error = destination.deliver(&ReportFile::new(name, "text/csv", "1")).unwrap_err();
        assert_eq!(error.step(), Step::Setup, "{name:?}");
    }
    assert!(names(root.path()) == ["in"] && names(&root.path().join("in")).is_empty());
}

#[test]
fn a_mistyped_url_is_no_folder() {
    for text in [
        "",
        "ftp:/u:secret@localhost",
        "http:localhost",
        "u:secret@localhost/in",
        "sftp://localhost",
        "127.0.0.1/in",
        "ftp.example.com",
    ] {
        let error = Destination::new(text, &Options::new()).unwrap_err();
        assert!(Protocol::of(text).is_none() && !format!("{error} {error:?}").contains("secret"), "{text}");
    }
    for text in ["reports", "./12:00", "/srv/12:00", "C:\\reports"] {
        assert_eq!(Protocol::of(text), Some(Protocol::Folder));
    }
}
