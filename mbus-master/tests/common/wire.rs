//! The line at 2400 baud. Bytes that are on it at the same time combine as a bitwise AND.

use std::{collections::BTreeMap, time::Duration};

use mbus_frame::Frame;
use mbus_master::*;

use super::{Meter, Rng, simulator};

const CHARACTER_US: u64 = 4584;
/// Close to where the master's clock wraps around.
const START_US: u64 = (u32::MAX as u64 - 700) * 1000;

/// What happens to one exchange.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    RequestLost,
    ReplyLost,
    Corrupted,
    CutOff,
    LateBy(u64),
    /// These bytes come before the reply, or in the place of silence.
    Stray(Vec<u8>),
    /// These bytes come in the place of the reply, and no meter hears the request.
    Instead(Vec<u8>),
}

/// Is given each request and the number of those before it.
type Script = Box<dyn FnMut(&[u8], usize) -> Option<Fault>>;

pub struct Wire {
    /// Groups of meters, each with how many characters it takes to answer.
    pub groups: Vec<(Simulator, u64)>,
    pub echoes: bool,
    pub requests: Vec<Vec<u8>>,
    /// The silence before each request, in milliseconds, and the zeros that led it.
    pub pauses: Vec<u64>,
    pub wake_ups: Vec<u64>,
    zeros: u64,
    last_byte_us: u64,
    script: Script,
    rng: Rng,
    now_us: u64,
    /// By the number of the character time in which they end.
    bytes: BTreeMap<u64, u8>,
}

impl Wire {
    pub fn new(meters: &[Meter]) -> Self {
        Self {
            groups: vec![(simulator(meters), 4)],
            echoes: false,
            requests: Vec::new(),
            pauses: Vec::new(),
            wake_ups: Vec::new(),
            zeros: 0,
            last_byte_us: 0,
            script: Box::new(|_, _| None),
            rng: Rng(0),
            now_us: START_US,
            bytes: BTreeMap::new(),
        }
    }

    pub fn with_habits(mut self, habits: &[Habit]) -> Self {
        for (meters, _) in &mut self.groups {
            habits.iter().for_each(|habit| meters.add_habit(*habit));
        }
        self
    }

    pub fn with_script(self, script: impl FnMut(&[u8], usize) -> Option<Fault> + 'static) -> Self {
        Self { script: Box::new(script), ..self }
    }

    /// Faults for the requests with these numbers.
    pub fn with_faults(self, faults: &[(usize, Fault)]) -> Self {
        let mut faults: BTreeMap<_, _> = faults.iter().cloned().collect();
        self.with_script(move |_, number| faults.remove(&number))
    }

    /// A fault in about one exchange in ten, but no more than two retries can mend: of any five
    /// exchanges two are spoilt at most, and a late reply can spoil two.
    pub fn with_random_faults(self, seed: u64) -> Self {
        let (mut rng, mut spoilt) = (Rng(seed), 0u8);
        Self { echoes: seed % 2 == 1, rng: Rng(seed), ..self }.with_script(move |_, _| {
            spoilt <<= 1;
            let strays = [0, 0xFF, 0xFE, 0x10, 0x68, 0xE5];
            let (fault, spoils) = match rng.below(48) {
                0 => (Fault::RequestLost, 0b1),
                1 => (Fault::ReplyLost, 0b1),
                2 => (Fault::Corrupted, 0b1),
                3 => (Fault::CutOff, 0b1),
                4 => (Fault::Stray((0..=rng.below(3)).map(|_| rng.pick(&strays)).collect()), 0b1),
                5 => (Fault::LateBy(rng.below(500)), 0b11),
                _ => return None,
            };
            let is_mendable = (spoilt & 0b11111).count_ones() + u8::count_ones(spoils) <= 2;
            spoilt |= if is_mendable { spoils } else { 0 };
            is_mendable.then_some(fault)
        })
    }

    pub fn elapsed_ms(&self) -> u64 {
        (self.now_us - START_US) / 1000
    }

    /// The C field of each request.
    pub fn controls(&self) -> Vec<u8> {
        self.requests.iter().map(|request| request[if request[0] == 0x10 { 1 } else { 4 }]).collect()
    }

    /// Puts bytes on the line, the first `delay` characters from now and the others `spacing` apart.
    pub fn inject(&mut self, delay: u64, spacing: usize, bytes: impl IntoIterator<Item = u8>) {
        for (slot, byte) in (self.now_us / CHARACTER_US + 1 + delay..).step_by(spacing).zip(bytes) {
            *self.bytes.entry(slot).or_insert(0xFF) &= byte;
        }
    }

    pub fn run<O: Operation>(
        &mut self,
        operation: &mut O,
        mut on_item: impl FnMut(O::Item<'_>),
    ) -> Result<(), ErrorKind> {
        // Rust 1.89 takes `&mut on_item` only for an operation that borrows nothing.
        while let Some(()) = self.next(operation, |item| on_item(item))? {}
        Ok(())
    }

    pub fn next<O: Operation, T>(
        &mut self,
        operation: &mut O,
        on_item: impl FnOnce(O::Item<'_>) -> T,
    ) -> Result<Option<T>, ErrorKind> {
        loop {
            let ms = match operation.poll(self.now_ms()) {
                Step::Send(request) => {
                    self.send(request);
                    continue;
                }
                Step::Wait(ms) => ms,
                Step::Item(item) => return Ok(Some(on_item(item))),
                Step::Done(result) => return result.map(|()| None).map_err(|error| error.kind()),
            };
            let bytes = self.receive(ms);
            operation.receive(self.now_ms(), &bytes);
        }
    }

    pub fn read(&mut self, target: impl Into<Target>) -> (Vec<Vec<u8>>, Result<(), ErrorKind>) {
        self.collect(Readout::new(target, Config::default()))
    }

    pub fn collect(&mut self, mut readout: Readout) -> (Vec<Vec<u8>>, Result<(), ErrorKind>) {
        let mut frames = Vec::new();
        let result = self.run(&mut readout, |frame| frames.push(frame.as_bytes().to_vec()));
        (frames, result)
    }

    pub fn try_scan(&mut self, mut scan: Scan) -> (Vec<Finding>, Result<(), ErrorKind>) {
        let mut findings = Vec::new();
        let result = self.run(&mut scan, |finding| findings.push(finding));
        (findings, result)
    }

    pub fn scan(&mut self) -> Vec<Finding> {
        let (findings, result) = self.try_scan(Scan::primary(Config::default()));
        result.map(|()| findings).unwrap()
    }

    pub fn search(&mut self, effort: Effort) -> Vec<Finding> {
        let (findings, result) = self.try_scan(Scan::secondary(Config::default()).with_effort(effort));
        result.map(|()| findings).unwrap()
    }

    fn now_ms(&self) -> u32 {
        (self.now_us / 1000) as u32
    }

    fn send(&mut self, request: &[u8]) {
        if request.iter().all(|byte| *byte == 0) {
            self.zeros += request.len() as u64;
            return;
        }
        let zeros = std::mem::take(&mut self.zeros);
        let pause = Duration::from_micros(self.now_us - self.last_byte_us);
        self.wake_ups.push(zeros);
        self.pauses.push(pause.as_millis() as u64);
        let fault = (self.script)(request, self.requests.len());
        self.requests.push(request.to_vec());
        if self.echoes {
            self.inject(0, 1, (0..zeros).map(|_| 0).chain(request.iter().copied()));
        }
        let mut delay = zeros + request.len() as u64;
        match &fault {
            Some(Fault::RequestLost) => return,
            Some(Fault::Instead(bytes)) => return self.inject(delay + 1, 1, bytes.clone()),
            Some(Fault::Stray(bytes)) => {
                self.inject(delay, 1, bytes.clone());
                delay += bytes.len() as u64;
            }
            Some(Fault::LateBy(ms)) => delay += ms * 1000 / CHARACTER_US,
            _ => {}
        }
        let request = Frame::parse(request).unwrap();
        for group in 0..self.groups.len() {
            let (mut reply, latency) =
                (self.groups[group].0.answer_after(pause, request), self.groups[group].1);
            let place = self.rng.below(reply.len().max(1) as u64) as usize;
            match (&fault, reply.get_mut(place)) {
                (Some(Fault::ReplyLost), _) => reply.clear(),
                (Some(Fault::CutOff), _) => reply.truncate(place),
                (Some(Fault::Corrupted), Some(byte)) => *byte ^= 1 << self.rng.below(8),
                _ => {}
            }
            self.inject(delay + latency, 1, reply);
        }
    }

    /// Gives the bytes in pieces of any size, as an adapter does.
    fn receive(&mut self, ms: u32) -> Vec<u8> {
        let deadline = self.now_us + u64::from(ms) * 1000;
        let (mut piece, len) = (Vec::new(), 1 + self.rng.below(16) as usize);
        let mut until = deadline;
        while let Some(byte) = self.bytes.first_entry().filter(|byte| byte.key() * CHARACTER_US <= until) {
            self.now_us = self.now_us.max(byte.key() * CHARACTER_US);
            self.last_byte_us = self.now_us;
            piece.push(byte.remove());
            until = if piece.len() < len { deadline.min(self.now_us + CHARACTER_US) } else { 0 };
        }
        if piece.is_empty() {
            self.now_us = deadline;
        }
        piece
    }
}
