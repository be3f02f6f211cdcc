//! Counting instructions with valgrind's callgrind.

use std::{
    env,
    ffi::OsStr,
    process::{Command, Stdio},
};

/// The instructions that `command` takes, which may start with options for callgrind.
/// The profile goes to `callgrind.out.last` beside this program, for `callgrind_annotate`.
pub fn instructions<A: AsRef<OsStr>>(command: impl IntoIterator<Item = A>) -> u64 {
    let profile = env::current_exe().unwrap().with_file_name("callgrind.out.last");
    let output = Command::new("valgrind")
        .args(["--tool=callgrind", &format!("--callgrind-out-file={}", profile.display())])
        .args(command)
        .stdout(Stdio::null())
        .output()
        .expect("valgrind must be installed");
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{log}");
    log.lines()
        .find_map(|line| line.split_once("Collected :")?.1.trim().parse().ok())
        .expect("callgrind's total")
}
