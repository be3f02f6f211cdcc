//! `mbus simulate` as a child process, and other ends for a connection.

use std::{
    io::{BufRead, BufReader},
    net::{TcpListener, TcpStream},
    panic::{self, RefUnwindSafe},
    process::Child,
    thread,
};

use crate::common::{Run, command, mbus};

pub const SAMPLE: &str = include_str!("../../../samples/bus.hex");

pub struct Simulation {
    child: Child,
    pub messages: String,
    pub port: String,
}

impl Simulation {
    pub fn over_tcp(telegrams: &str) -> Self {
        Self::start(&["--listen", "0"], telegrams)
    }

    pub fn start(place: &[&str], telegrams: &str) -> Self {
        let mut child = command(&[&["simulate", "-"], place].concat()).spawn().unwrap();
        std::io::Write::write_all(&mut child.stdin.take().unwrap(), telegrams.as_bytes()).unwrap();
        let (mut stderr, mut messages) = (BufReader::new(child.stderr.take().unwrap()), String::new());
        while !messages.contains("listening on") {
            assert_ne!(stderr.read_line(&mut messages).unwrap(), 0, "{messages}");
        }
        let port = messages.split_whitespace().last().unwrap().into();
        Self { child, messages, port }
    }

    pub fn run(&self, args: &str) -> Run {
        run_at(&self.port, args)
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A generous timeout costs nothing where the meter answers, and keeps a busy machine from failing a test.
pub fn run_at(port: &str, args: &str) -> Run {
    let timeout = if args.contains("--timeout") { "" } else { "--timeout 30000" };
    let args = format!("{args} {timeout} --port {port}");
    mbus(&args.split_whitespace().collect::<Vec<_>>(), "")
}

/// Runs a test that has to wait out silence, and so needs a short timeout, which it gets as a flag.
///
/// A busy machine can hold a reply up for longer than that, so a failure counts only if it stays
/// when the timeout grows.
pub fn with_growing_timeout(test: impl Fn(&str) + RefUnwindSafe) {
    let passes = |timeout| panic::catch_unwind(|| test(timeout)).is_ok();
    if !passes("--timeout 15") && !passes("--timeout 100") {
        test("--timeout 1000");
    }
}

/// A gateway on loopback that does `behave` with its first connection.
pub fn gateway(behave: impl FnOnce(TcpStream) + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = format!("tcp://{}", listener.local_addr().unwrap());
    thread::spawn(move || behave(listener.accept().unwrap().0));
    port
}

/// Two pseudo-terminals that are joined like the ends of a cable, with an echo at the second.
#[cfg(target_os = "linux")]
pub fn cable() -> [String; 2] {
    use std::io::{Read, Write};

    use serialport::{SerialPort, TTYPort};

    let [(first, first_end), (second, second_end)] = [(); 2].map(|()| TTYPort::pair().unwrap());
    let names = [&first_end, &second_end].map(|end| end.name().unwrap());
    let clone = |port: &TTYPort| port.try_clone_native().unwrap();
    for (mut from, mut to, end) in
        [(clone(&first), vec![clone(&second)], first_end), (clone(&second), vec![second, first], second_end)]
    {
        thread::spawn(move || {
            // A pseudo-terminal hangs up when nobody holds its end.
            let (_end, mut buffer) = (end, [0; 512]);
            loop {
                let len = from.read(&mut buffer).unwrap_or(0);
                to.iter_mut().for_each(|to| drop(to.write_all(&buffer[..len])));
            }
        });
    }
    names
}
