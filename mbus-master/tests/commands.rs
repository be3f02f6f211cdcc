//! Address changes and other commands.

mod common;

use common::{Fault::*, *};
use mbus_master::*;

const ID: MeterId = MeterId::from_bcd(0x1234_5678);

fn meters() -> [Meter; 2] {
    [Meter::new(identity(ID.to_bcd()), 5, &[1, 2]), Meter::new(identity(0x8765_4321), 6, &[7777])]
}

fn set_address(wire: &mut Wire, target: impl Into<Target>, to: u8) -> Result<Finding, ErrorKind> {
    let mut moved = None;
    wire.run(&mut SetAddress::new(target, PrimaryAddress(to), Config::default()), |meter| {
        moved = Some(meter)
    })?;
    Ok(moved.unwrap())
}

fn is_address_change(request: &[u8]) -> bool {
    request.get(6) == Some(&0x51)
}

fn addresses(wire: &mut Wire) -> Vec<u8> {
    wire.search(Effort::Normal).iter().map(|meter| meter.primary_address().unwrap().0).collect()
}

#[test]
fn a_meter_moves_whatever_the_faults() {
    for seed in 0..200 {
        let mut wire = Wire::new(&meters()).with_random_faults(seed);
        let target = if seed % 4 < 2 { Target::from(ID) } else { PrimaryAddress(5).into() };
        let moved = set_address(&mut wire, target, 7).unwrap();
        assert_eq!((moved.id(), moved.target()), (Some(ID), PrimaryAddress(7).into()));
        assert!(wire.requests.contains(&vec![0x68, 6, 6, 0x68, 0x73, 0xFD, 0x51, 1, 0x7A, 7, 0x43, 0x16]));
        assert_eq!(addresses(&mut wire), [7, 6]);
    }
}

#[test]
fn a_lost_acknowledgement_is_no_failure_but_an_empty_one_is() {
    let on_change = |fault: Fault| {
        Wire::new(&meters()).with_script(move |request, _| is_address_change(request).then(|| fault.clone()))
    };
    assert!(set_address(&mut on_change(ReplyLost), ID, 7).is_ok());
    assert_eq!(set_address(&mut on_change(Instead(vec![0xE5])), ID, 7), Err(ErrorKind::AddressNotSet));
}

#[test]
fn a_meter_without_secondary_addressing_moves() {
    let mut wire =
        Wire::new(&meters()).with_script(|request, _| (request.len() == 17).then_some(RequestLost));
    assert_eq!(set_address(&mut wire, PrimaryAddress(5), 7).unwrap().id(), Some(ID));
    assert!(wire.requests.contains(&vec![0x68, 6, 6, 0x68, 0x73, 5, 0x51, 1, 0x7A, 7, 0x4B, 0x16]));
}

#[test]
fn nothing_is_changed_when_it_would_be_wrong() {
    for (target, to, expected) in [
        (Target::from(ID), 6, Err(ErrorKind::AddressTaken)),
        (ID.into(), 251, Err(ErrorKind::InvalidAddress)),
        (PrimaryAddress::BROADCAST.into(), 7, Err(ErrorKind::InvalidAddress)),
        (PrimaryAddress(9).into(), 7, Err(ErrorKind::NoAnswer)),
        (PrimaryAddress::BROADCAST_WITH_REPLY.into(), 7, Err(ErrorKind::Collision)),
        (SecondaryAddress::ANY.into(), 7, Err(ErrorKind::Collision)),
        (ID.into(), 5, Ok(())),
    ] {
        let mut wire = Wire::new(&meters());
        assert_eq!(set_address(&mut wire, target, to).map(drop), expected, "{target} to {to}");
        assert!(!wire.requests.iter().any(|request| is_address_change(request)));
    }
}

#[test]
fn two_unused_meters_never_move_together() {
    for (first, second) in (0..40).flat_map(|first| (first + 1..first + 5).map(move |second| (first, second)))
    {
        let mut wire = Wire::new(&[Meter::unused(bcd(first), 0), Meter::unused(bcd(second), 0)]);
        let expected = match set_address(&mut wire, PrimaryAddress(0), 7) {
            Ok(_) => [7, 0],
            Err(kind) => {
                assert_eq!(kind, ErrorKind::Collision);
                [0, 0]
            }
        };
        assert_eq!(addresses(&mut wire), expected);
    }
}

#[test]
fn commands_are_sent_after_an_opening() {
    let (five, config) = (PrimaryAddress(5), Config::default());
    for (mut command, expected) in [
        (Command::application_reset(five, None, config), &[0x68, 3, 3, 0x68, 0x73, 5, 0x50, 0xC8, 0x16][..]),
        (
            Command::application_reset(five, Some(0x10), config),
            &[0x68, 4, 4, 0x68, 0x73, 5, 0x50, 0x10, 0xD8, 0x16],
        ),
        (Command::set_baud(five, Baud::B9600, config), &[0x68, 3, 3, 0x68, 0x73, 5, 0xBD, 0x35, 0x16]),
    ] {
        let mut wire = Wire::new(&meters()).with_faults(&[(1, ReplyLost)]);
        assert_eq!(wire.run(&mut command, drop), Ok(()));
        assert_eq!(wire.requests, [&[0x10, 0x40, 5, 0x45, 0x16], expected, expected]);
    }
}

#[test]
fn a_command_is_not_sent_to_whoever_was_selected_before() {
    let mut wire = Wire::new(&meters()).with_script(|_, _| Some(RequestLost));
    let mut command = Command::application_reset(ID, None, Config::default());
    for _ in 0..2 {
        assert_eq!(wire.run(&mut command, drop), Err(ErrorKind::NoAnswer));
    }
    assert!(wire.requests.iter().all(|request| request.len() == 17));
}

#[test]
fn a_broadcast_is_sent_once_and_needs_no_answer() {
    let mut wire = Wire::new(&meters());
    assert_eq!(wire.run(&mut Command::ping(PrimaryAddress::BROADCAST, Config::default()), drop), Ok(()));
    assert_eq!(wire.requests, [[0x10, 0x40, 0xFF, 0x3F, 0x16]]);
}
