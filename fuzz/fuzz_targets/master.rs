//! The master's operations against simulated meters, and arbitrary replies in their place.
#![no_main]

use std::collections::{BTreeSet, VecDeque};

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use mbus_app::{DeviceType, Header, Manufacturer, Telegram};
use mbus_frame::{Ci, Control, Frame};
use mbus_master::*;

/// Far above what the input's meters and replies can make any operation send.
const MAX_REQUESTS: usize = 400_000;

#[derive(Arbitrary, Debug)]
struct Input {
    task: Task,
    target: Whom,
    baud: u8,
    retries: u8,
    timeout_ms: Option<u32>,
    is_gateway: bool,
    pause_ms: Option<u32>,
    rewinds_on_reset_only: bool,
    is_selected_by_id_only: bool,
    start_ms: u32,
    piece_len: u8,
    meters: [Option<Meter>; 3],
    /// One for each request, until they run out.
    replies: Vec<Reply>,
}

#[derive(Arbitrary, Debug)]
enum Task {
    Read { max_telegrams: u8, application: Option<u8> },
    Scan,
    Search(u8),
    SetAddress(u8),
    Reset(Option<u8>),
    Look,
}

#[derive(Arbitrary, Debug)]
enum Whom {
    Address(u8),
    Id(Name),
    Identity(Name),
}

/// An identity from few bits, so that meters often share or overlap them.
#[derive(Arbitrary, Clone, Copy, Debug)]
struct Name(u8, u8);

impl Name {
    fn identity(self) -> Identity {
        let id = MeterId::from_bcd(0x0234_5600 | u32::from(self.0) | u32::from(self.1 & 3) << 28);
        let manufacturer = Manufacturer::from_code(0x633A ^ u16::from(self.1 & 4));
        Identity::new(id, manufacturer, self.1 >> 3 & 1, DeviceType(self.1 >> 6))
    }
}

#[derive(Arbitrary, Debug)]
struct Meter {
    name: Name,
    address: u8,
    values: (u8, [Option<u8>; 2]),
}

impl Meter {
    fn address(&self) -> PrimaryAddress {
        PrimaryAddress(self.address % 4)
    }

    fn telegrams(&self) -> Vec<Vec<u8>> {
        let values: Vec<u8> = self.values.1.into_iter().flatten().chain([self.values.0]).collect();
        let telegram = |(index, value): (usize, &u8)| {
            let end = if index + 1 < values.len() { 0x1F } else { 0x0F };
            telegram_of(self.name, self.address(), &[0x02, 0x13, *value, index as u8, end])
        };
        values.iter().enumerate().map(telegram).collect()
    }
}

fn telegram_of(name: Name, address: PrimaryAddress, payload: &[u8]) -> Vec<u8> {
    let mut buffer = [0; Frame::MAX_LEN];
    let frame = Header::long(name.identity()).build_frame(address, payload, &mut buffer);
    frame.map_or(Vec::new(), |frame| frame.as_bytes().to_vec())
}

#[derive(Arbitrary, Debug)]
enum Reply {
    True,
    Echoed,
    Lost,
    Unheard,
    CutOff(u8),
    Late(u16),
    Forged { pieces: Vec<(u16, Piece)>, replaces: bool },
}

#[derive(Arbitrary, Debug)]
enum Piece {
    Bytes(Vec<u8>),
    Babble(u8),
    Ack,
    Frame(u8, u8, u8, Vec<u8>),
    Telegram(Name, u8, Vec<u8>),
}

impl Piece {
    fn bytes(&self) -> Vec<u8> {
        match self {
            Self::Bytes(bytes) => bytes.clone(),
            Self::Babble(byte) => vec![*byte; 2100],
            Self::Ack => vec![Frame::ACK],
            Self::Frame(control, address, ci, data) => {
                let (data, mut buffer) = (data.iter().copied(), [0; Frame::MAX_LEN]);
                LongFrame::build(Control(*control), PrimaryAddress(*address), Ci(*ci), data, &mut buffer)
                    .map_or(Vec::new(), |frame| frame.as_bytes().to_vec())
            }
            Self::Telegram(name, address, payload) => telegram_of(*name, PrimaryAddress(*address), payload),
        }
    }
}

/// How far the bus has strayed from the meters' own replies.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Harm {
    None,
    Loss,
    Any,
}

struct Wire<'a> {
    input: &'a Input,
    meters: Simulator,
    now: u64,
    /// Each with the time at which it arrives, in order.
    pieces: VecDeque<(u64, Vec<u8>)>,
    requests: Vec<Vec<u8>>,
    harm: Harm,
}

impl Wire<'_> {
    fn run<O: Operation>(
        &mut self,
        mut operation: O,
        mut on_item: impl FnMut(O::Item<'_>, &[u8]),
    ) -> Result<(), Error> {
        let mut idle_waits = 0;
        let result = loop {
            match operation.poll(self.now as u32) {
                Step::Send(request) => {
                    self.send(request);
                    idle_waits = 0;
                }
                Step::Wait(ms) => {
                    let bytes = self.receive(ms);
                    idle_waits = if bytes.is_empty() { idle_waits + 1 } else { 0 };
                    assert!(ms > 0 && idle_waits <= 3, "silence leads to the next request");
                    bytes.chunks(1 + usize::from(self.input.piece_len)).for_each(|bytes| {
                        operation.receive(self.now as u32, bytes);
                    });
                }
                Step::Item(item) => on_item(item, self.requests.last().expect("an item follows a request")),
                Step::Done(result) => break result,
            }
        };
        operation.receive(self.now as u32, &[Frame::ACK]);
        assert!(matches!(operation.poll(self.now as u32), Step::Done(again) if again == result));
        result
    }

    fn send(&mut self, request: &[u8]) {
        let frame = Frame::parse(request).expect("a request is a valid frame");
        let reply = self.input.replies.get(self.requests.len()).unwrap_or(&Reply::True);
        self.requests.push(request.to_vec());
        assert!(self.requests.len() < MAX_REQUESTS);

        let mut bytes = if matches!(reply, Reply::Unheard) { Vec::new() } else { self.meters.answer(frame) };
        let (mut delay, mut harm) = (0, Harm::Loss);
        match reply {
            Reply::True => harm = Harm::None,
            Reply::Echoed => (bytes, harm) = ([request, &bytes].concat(), Harm::None),
            Reply::Lost | Reply::Unheard => bytes.clear(),
            Reply::CutOff(len) => bytes.truncate(usize::from(*len)),
            Reply::Late(ms) => (delay, harm) = (*ms, Harm::Any),
            Reply::Forged { pieces, replaces } => {
                pieces.iter().for_each(|(delay, piece)| self.schedule(*delay, piece.bytes()));
                bytes.retain(|_| !replaces);
                harm = Harm::Any;
            }
        }
        self.harm = if harm > self.harm { harm } else { self.harm };
        self.schedule(delay, bytes);
    }

    fn schedule(&mut self, delay: u16, bytes: Vec<u8>) {
        let time = self.now + u64::from(delay);
        if !bytes.is_empty() {
            self.pieces.insert(self.pieces.partition_point(|(other, _)| *other <= time), (time, bytes));
        }
    }

    fn receive(&mut self, ms: u32) -> Vec<u8> {
        let deadline = self.now + u64::from(ms);
        let is_due = self.pieces.front().is_some_and(|(time, _)| *time <= deadline);
        let (time, bytes) =
            is_due.then(|| self.pieces.pop_front()).flatten().unwrap_or((deadline, Vec::new()));
        self.now = self.now.max(time);
        bytes
    }
}

fn reaches(target: Target, address: PrimaryAddress, identity: Option<Identity>) -> bool {
    match target {
        Target::Primary(asked) => asked == address || asked == PrimaryAddress::BROADCAST_WITH_REPLY,
        Target::Secondary(selection) => identity.is_none_or(|identity| selection.matches(identity)),
        _ => unreachable!(),
    }
}

fn read(wire: &mut Wire<'_>, meters: &[&Meter], target: Target, readout: Readout, max_telegrams: u8) {
    let mut frames = Vec::new();
    let readout = readout.with_max_telegrams(max_telegrams.into());
    let result = wire.run(readout, |frame, request| {
        let identity = Telegram::from_frame(frame).ok().and_then(|telegram| telegram.identity());
        assert!(frame.control().is_data_reply() && reaches(target, frame.address(), identity), "wrong meter");
        assert_eq!(Control(request[1]), Control::REQ_UD2.with_frame_count_bit(frames.len() % 2 == 0));
        frames.push(frame.as_bytes().to_vec());
    });
    assert!(frames.len() <= max_telegrams.max(1).into() && (result.is_err() || !frames.is_empty()));

    // A full name whose selections are all lost is tried by its ID alone.
    let target = match target {
        Target::Secondary(name) if wire.harm > Harm::None => {
            name.id().map_or(SecondaryAddress::ANY.into(), Target::from)
        }
        _ => target,
    };
    let is_reached = |meter: &&&Meter| reaches(target, meter.address(), Some(meter.name.identity()));
    if let ([meter], true) =
        (&meters.iter().filter(is_reached).collect::<Vec<_>>()[..], wire.harm < Harm::Any)
    {
        assert!(meter.telegrams().starts_with(&frames), "no telegram is skipped or doubled");
        assert_eq!(result.is_ok(), frames == meter.telegrams());
        assert!(result.is_ok() || wire.harm > Harm::None || frames.len() >= max_telegrams.into());
    }
}

/// Gives the meters that were found.
fn scan(wire: &mut Wire<'_>, meters: &[&Meter], scan: Scan) -> BTreeSet<Identity> {
    let mut findings: Vec<Finding> = Vec::new();
    let result = wire.run(scan, |finding, _| findings.push(finding));
    let listed: Vec<_> = findings.iter().filter(|finding| finding.kind() == FindingKind::Meter).collect();
    for (index, finding) in listed.iter().enumerate() {
        assert!(listed[..index].iter().all(|other| other.target() != finding.target()), "listed twice");
        // A primary scan takes a meter that no selection reaches for one that knows none.
        // Likewise, it takes an answered selection to show that a meter is not selected by its ID alone.
        let is_by_full_name = finding.identity().is_some_and(|identity| finding.target() == identity.into());
        let is_certain = if is_by_full_name { Harm::Loss } else { Harm::None };
        let has_wildcard = |id: MeterId| id.to_ascii().contains(&b'f');
        // No selection singles out either of two meters with a digit F in different places.
        let is_beyond_search = is_certain == Harm::None
            && meters.iter().filter(|meter| has_wildcard(meter.name.identity().id())).count() > 1
            && !finding.id().is_some_and(has_wildcard);
        let exists = meters.iter().any(|meter| finding.identity() == Some(meter.name.identity()));
        assert!(exists || is_beyond_search || wire.harm > is_certain, "a phantom: {finding}");
    }
    assert!(result.is_ok() || wire.harm > Harm::None);
    listed.iter().filter_map(|finding| finding.identity()).collect()
}

fuzz_target!(|input: Input| {
    let baud = Baud::from_rate(300 << (input.baud % 8)).unwrap();
    let config = if input.is_gateway { Config::gateway(baud) } else { Config::new(baud) };
    let config =
        input.timeout_ms.map_or(config, |ms| config.with_timeout_ms(ms)).with_retries(input.retries % 4);
    let config = input.pause_ms.map_or(config, |ms| config.with_pause_ms(ms));
    let target = match input.target {
        Whom::Address(address) => Target::from(PrimaryAddress(address)),
        Whom::Id(name) => name.identity().id().into(),
        Whom::Identity(name) => name.identity().into(),
    };
    let mut names = BTreeSet::new();
    let meters: Vec<_> =
        input.meters.iter().flatten().filter(|meter| names.insert(meter.name.identity())).collect();
    let mut wire = Wire {
        input: &input,
        meters: Simulator::new(),
        now: input.start_ms.into(),
        pieces: VecDeque::new(),
        requests: Vec::new(),
        harm: Harm::None,
    };
    for telegram in meters.iter().flat_map(|meter| meter.telegrams()) {
        wire.meters.add(LongFrame::parse(&telegram).unwrap());
    }
    if input.rewinds_on_reset_only {
        wire.meters.add_habit(Habit::RewindsOnResetOnly);
    }
    // Meters that only a shared ID selects cannot be told apart, so no promise holds for them.
    let is_distinct = |name: &Identity| {
        names.iter().filter(|other| SecondaryAddress::from(name.id()).matches(**other)).count() == 1
    };
    if input.is_selected_by_id_only && names.iter().all(is_distinct) {
        wire.meters.add_habit(Habit::SelectedByIdOnly);
    }

    match input.task {
        Task::Read { max_telegrams, application } => {
            let readout =
                application.into_iter().fold(Readout::new(target, config), Readout::with_application);
            read(&mut wire, &meters, target, readout, max_telegrams);
        }
        Task::Scan => {
            let found = scan(&mut wire, &meters, Scan::primary(config));
            for meter in meters.iter().filter(|_| wire.harm == Harm::None) {
                let is_alone = meters.iter().filter(|other| other.address() == meter.address()).count() == 1;
                let has_wildcard = meter.name.identity().id().to_ascii().contains(&b'f');
                assert!(found.contains(&meter.name.identity()) || !is_alone || has_wildcard, "missed");
            }
        }
        Task::Look => {
            if !matches!(target, Target::Primary(PrimaryAddress::SELECTED | PrimaryAddress::BROADCAST)) {
                assert!(scan(&mut wire, &meters, Scan::at(target, config)).len() <= 1);
            }
        }
        Task::Search(effort) => {
            let effort = [Effort::Quick, Effort::Normal, Effort::Thorough][usize::from(effort % 3)];
            let found = scan(&mut wire, &meters, Scan::secondary(config).with_effort(effort));
            let ids: BTreeSet<_> = names.iter().map(|name| name.id().to_ascii()).collect();
            let is_promised = match effort {
                Effort::Thorough => !ids.iter().flatten().any(|digit| *digit == b'f'),
                Effort::Normal => ids.len() == names.len() && ids.iter().flatten().all(u8::is_ascii_digit),
                _ => names.len() < 2,
            };
            assert!(found == names || !is_promised || wire.harm > Harm::None, "missed");
        }
        Task::SetAddress(to) => {
            let (to, mut moved) = (PrimaryAddress(to), None);
            let result = wire.run(SetAddress::new(target, to, config), |meter, _| moved = Some(meter));
            assert_eq!(result.is_ok(), moved.is_some_and(|meter| meter.target() == to.into()));
            let is_changed = wire.requests.iter().any(|request| request.get(6) == Some(&Ci::COMMAND.0));
            let is_free = to <= PrimaryAddress::MAX && meters.iter().all(|meter| meter.address() != to);
            assert!(!is_changed || is_free || wire.harm > Harm::None, "the address was taken");
        }
        Task::Reset(subcode) => {
            let _ = wire.run(Command::application_reset(target, subcode, config), |never, _| match never {});
            assert!(wire.requests.len() <= 2 * (1 + usize::from(input.retries % 4)));
        }
    }
});
