//! `--out`.

use std::{fs, path::Path};

use crate::*;

fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn files_get_the_gateways_names() {
    let parent = tempfile::tempdir().unwrap();
    let folder = parent.path().join("new");
    for template in ["2105", "2108", "csv-10", "json-1"] {
        let run = report(template, &["--out", folder.to_str().unwrap()], two_meters());
        assert!(run.status == 0 && run.stdout.is_empty(), "{}", run.stderr);
    }
    let expected = [
        ("0016002609_00000001_valuereport_20260101000000_2105.csv", report("2105", &[], wired("1", &VOLUME))),
        ("0016002609_00000002_valuereport_20260101000000_2105.csv", report("2105", &[], wired("2", &VOLUME))),
        ("0016002609_20260101000000_csv-10.csv", report("csv-10", &[], two_meters())),
        ("0016002609_20260101000000_json-1.json", report("json-1", &[], two_meters())),
        ("0016002609_valuereport_20260101000000_2108.csv", report("2108", &[], two_meters())),
    ];
    assert_eq!(names(&folder), expected.each_ref().map(|(name, _)| *name));
    for (name, run) in expected {
        assert_eq!(fs::read(folder.join(name)).unwrap(), run.stdout);
    }
}

#[test]
fn an_earlier_report_stays_and_the_others_are_written() {
    let folder = tempfile::tempdir().unwrap();
    let earlier = folder.path().join("0016002609_00000001_valuereport_20260101000000_2105.csv");
    fs::write(&earlier, "earlier").unwrap();
    let run = report("2105", &["--out", folder.path().to_str().unwrap()], two_meters());
    assert!(run.status == 2 && run.stderr.contains("00000001_valuereport_20260101000000_2105.csv exists"));
    assert_eq!((fs::read_to_string(earlier).unwrap().as_str(), names(folder.path()).len()), ("earlier", 2));
}

#[test]
fn no_serial_leaves_the_folder() {
    let parent = tempfile::tempdir().unwrap();
    let folder = parent.path().join("out");
    let run = mbus(
        &["report", "--template", "2108", "--serial", "../x", "--out", folder.to_str().unwrap()],
        two_meters(),
    );
    assert_eq!((run.status, names(parent.path())), (0, vec!["out".into()]));
    assert!(names(&folder)[0].starts_with("___x_valuereport_"));
}

#[test]
fn no_rows_give_no_file() {
    let folder = tempfile::tempdir().unwrap();
    for template in ["2108", "2005", "csv-10", "xml-8"] {
        let run = report(template, &["--out", folder.path().to_str().unwrap()], "");
        assert!(run.status == 0 && run.stderr.contains("no rows") && names(folder.path()).is_empty());
    }
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let telegram = wired("1", &VOLUME.repeat(40));
    for template in ["2113", "xml-10"] {
        // A limit on the size of files stands in for a full disk.
        let output = std::process::Command::new("sh")
            .args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_mbus")])
            .args(arguments(template, &["--out", folder.path().to_str().unwrap(), &telegram]))
            .output()
            .unwrap();
        assert_eq!((output.status.code(), names(folder.path())), (Some(2), vec![]));
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"));
    }
}

#[test]
fn an_input_that_cannot_be_read_gives_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let (out, workbook) = (folder.path().join("out"), folder.path().join("rows.xlsx"));
    fs::write(&workbook, b"PK\x03\x04").unwrap();
    for (template, input) in [("2108", two_meters()), ("csv-10", two_meters()), ("2005", "event;boot".into())]
    {
        let run = report(template, &["--out", out.to_str().unwrap(), "-", "no-such-file"], &input);
        assert_eq!((run.status, names(&out)), (2, vec![]), "{template}");
        assert!(run.stderr.contains("no-such-file") && run.stderr.contains("no report"), "{}", run.stderr);
    }
    let run =
        report("2108", &["--out", out.to_str().unwrap(), "-", workbook.to_str().unwrap()], two_meters());
    assert_eq!((run.status, names(&out)), (2, vec![]));
}

#[cfg(unix)]
#[test]
fn a_signal_finishes_the_file_of_a_live_receiver() {
    use std::io::{BufRead, BufReader, Write};
    for signal in ["INT", "TERM"] {
        let folder = tempfile::tempdir().unwrap();
        let mut child =
            command(&arguments("csv-10", &["--out", folder.path().to_str().unwrap()])).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        writeln!(input, "{}nonsense", two_meters()).unwrap();
        // The message about the last line shows that those before it have been taken.
        let mut messages = BufReader::new(child.stderr.take().unwrap());
        messages.read_line(&mut String::new()).unwrap();
        let kill = format!("kill -s {signal} {}", child.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().code(), Some(1));
        assert_eq!(names(folder.path()), ["0016002609_20260101000000_csv-10.csv"]);
        let written = fs::read(folder.path().join(&names(folder.path())[0])).unwrap();
        assert_eq!(written, report("csv-10", &[], two_meters()).stdout);
    }
}

#[test]
fn a_report_that_breaks_off_as_input_is_not_published_in_part() {
    for source in ["xml-10", "json-1"] {
        let whole = report(source, &[], two_meters()).stdout;
        let folder = tempfile::tempdir().unwrap();
        let run = report("json-2", &["--out", folder.path().to_str().unwrap()], &whole[..whole.len() - 9]);
        assert_eq!((run.status, names(folder.path())), (2, vec![]), "{source}: {}", run.stderr);
    }
}
