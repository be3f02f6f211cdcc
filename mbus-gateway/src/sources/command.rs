//! A program that prints telegram lines, such as `rtl_433`. It is started again when it ends.

use std::{
    io::{self, BufRead, BufReader, Read},
    os::unix::process::CommandExt,
    path::Path,
    process::{Child, Command, Stdio},
    sync::atomic::Ordering,
    thread,
    time::Duration,
};

use chrono::{TimeZone, Utc};
use chrono_tz::Tz;
use mbus_host::{Received, Time};
use rustix::process::{Pid, Signal, kill_process_group};

use crate::gateway::{Gateway, Source, TICK};

const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// How long the program may take to give up its device when the gateway stops.
const GRACE_TICKS: u32 = 10;
const MAX_LINE_LEN: u64 = 64 << 10;

pub fn run(
    gateway: &Gateway,
    source: &Source,
    program: &Path,
    arguments: &[String],
    pass_on: impl Fn(Received) + Sync,
) {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(&gateway.config.folder).process_group(0);
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    // The clock times that it prints are then those of the gateway's zone.
    command.env("TZ", gateway.config.zone.name());
    let report_secrets =
        gateway.config.reports.iter().flat_map(|report| [&report.password_env, &report.authorization_env]);
    for secret in report_secrets.chain(gateway.config.web.iter().map(|web| &web.password_env)).flatten() {
        command.env_remove(secret.get_ref());
    }

    let mut pause = FIRST_PAUSE;
    while !gateway.is_stopping() {
        let fault = match command.spawn() {
            Ok(child) => {
                let (count, end) = follow(gateway, source, child, &pass_on);
                if count > 0 {
                    pause = FIRST_PAUSE;
                }
                end
            }
            Err(error) => format!("the command cannot be started: {error}"),
        };
        if !gateway.is_stopping() {
            source.trouble.raise(&gateway.log, fault);
        }
        gateway.pause(pause);
        pause = LONGEST_PAUSE.min(2 * pause);
    }
}

/// Gives the number of telegrams, and words on how the program ended.
fn follow(
    gateway: &Gateway,
    source: &Source,
    mut child: Child,
    pass_on: &(impl Fn(Received) + Sync),
) -> (u64, String) {
    let (output, errors) = (child.stdout.take(), child.stderr.take());
    thread::scope(|scope| {
        let last_words =
            scope.spawn(|| errors.into_iter().flat_map(lines).filter(|line| !line.trim().is_empty()).last());
        let reader = scope.spawn(|| {
            let mut count = 0;
            for line in output.into_iter().flat_map(lines) {
                let Some(telegram) = telegram_of(&line, gateway.config.zone) else {
                    source.passed_over.fetch_add(1, Ordering::Relaxed);
                    continue;
                };
                source.trouble.clear(&gateway.log);
                pass_on(telegram);
                count += 1;
            }
            count
        });
        while !gateway.is_stopping() && !reader.is_finished() {
            thread::sleep(TICK);
        }
        let status = end(&mut child).map_or_else(|error| error.to_string(), |status| status.to_string());
        let last_words =
            last_words.join().ok().flatten().map_or(String::new(), |words| format!(": {}", words.trim()));
        (reader.join().unwrap_or(0), format!("the command has ended ({status}){last_words}"))
    })
}

/// Ends the whole group, since the command may be a shell's pipeline. A group that is gone already is no fault.
fn end(child: &mut Child) -> io::Result<std::process::ExitStatus> {
    let group = Pid::from_child(child);
    let _ = kill_process_group(group, Signal::TERM);
    for _ in 0..GRACE_TICKS {
        if child.try_wait()?.is_some() {
            break;
        }
        thread::sleep(TICK);
    }
    let _ = kill_process_group(group, Signal::KILL);
    child.wait()
}

/// A line that is too long is left out whole, as a piece of it could pass for a telegram.
fn lines(stream: impl Read) -> impl Iterator<Item = String> {
    let mut stream = BufReader::new(stream);
    std::iter::from_fn(move || {
        let mut line = Vec::new();
        let len =
            stream.by_ref().take(MAX_LINE_LEN).read_until(b'\n', &mut line).ok().filter(|len| *len > 0)?;
        if len as u64 == MAX_LINE_LEN && !line.ends_with(b"\n") {
            stream.skip_until(b'\n').ok()?;
            line.clear();
        }
        Some(String::from_utf8_lossy(&line).into_owned())
    })
}

/// A line's own time counts if it names one instant, and else the time of its arrival does.
fn telegram_of(line: &str, zone: Tz) -> Option<Received> {
    let telegram: Received = line.parse().ok()?;
    let in_zone = |time: Time| zone.from_local_datetime(&time.clock()).single().map(|time| time.to_utc());
    let time = telegram.time().and_then(|time| time.instant().or_else(|| in_zone(time)));
    Some(telegram.with_time(Time::from(time.unwrap_or_else(Utc::now))))
}
