//! Scans and searches among awkward meters.

mod common;

use common::{Fault::*, *};
use mbus_app::{DeviceType, Header, Telegram, mbus_frame::Frame};
use mbus_master::*;

const EFFORTS: [Effort; 3] = [Effort::Quick, Effort::Normal, Effort::Thorough];

/// Two meters at address 0 whose replies overlap into a valid telegram with the ID `heard`.
fn overlapping(first: Identity, second: Identity, heard: Identity) -> [Meter; 2] {
    let overlaps = |meters: &[Meter; 2]| {
        let overlap = simulator(meters).answer(Frame::parse(&[0x10, 0x7B, 0, 0x7B, 0x16]).unwrap());
        Telegram::parse(&overlap).is_ok_and(|telegram| telegram.identity() == Some(heard))
    };
    (0..256)
        .map(|volume| [first, second].map(|meter| Meter::new(meter, 0, &[volume])))
        .find(overlaps)
        .unwrap()
}

fn summary(findings: &[Finding]) -> Vec<String> {
    findings.iter().map(|finding| format!("{} {}", finding.target(), finding.kind().name())).collect()
}

fn is_selection(request: &[u8]) -> bool {
    request.len() == 17
}

#[test]
fn an_overlap_is_never_listed_as_a_meter() {
    let meters = overlapping(identity(0x1234_5671), identity(0x1234_5672), identity(0x1234_5670));
    for effort in EFFORTS {
        assert_found(&Wire::new(&meters).search(effort), &meters);
    }
    assert_eq!(summary(&Wire::new(&meters).scan()), ["address 0 collision"]);
}

#[test]
fn an_overlap_that_names_a_meter_elsewhere_does_not_put_it_here() {
    let [first, second] = overlapping(identity(0x1234_5671), identity(0x1234_5672), identity(0x1234_5670));
    let findings = Wire::new(&[first, second, Meter::unused(0x1234_5670, 9)]).scan();
    assert_eq!(summary(&findings), ["address 0 collision", "address 9 meter"]);
}

#[test]
fn an_overlap_is_seen_through_whatever_its_parts_are() {
    let of_type =
        |id, code| Identity::new(MeterId::from_bcd(id), identity(id).manufacturer(), 1, DeviceType(code));
    for id in [0x1234_5671, 0x1234_56F1] {
        let meters = overlapping(of_type(id, 5), of_type(id, 3), of_type(id, 1));
        assert_eq!(summary(&Wire::new(&meters).scan()), ["address 0 collision"]);
    }
    // Under wildcards, the meter at address 8 may hide both.
    let pair = overlapping(identity(0x13), identity(0x15), identity(0x11));
    for volume in 0..256 {
        let meters = [&pair[..], &[Meter::new(identity(0x10), 8, &[volume])]].concat();
        let (findings, _) = Wire::new(&meters).try_scan(Scan::at(PrimaryAddress(0), Config::default()));
        assert_eq!(summary(&findings), ["address 0 collision"]);
    }
}

#[test]
fn a_primary_scan_lists_a_meter_that_only_its_id_selects() {
    let meters = [Meter::unused(0x1234_5678, 5)];
    let mut wire = Wire::new(&meters).with_script(|request, _| {
        (is_selection(request) && request[11..15] != [0xFF; 4]).then_some(Instead(vec![]))
    });
    assert_found(&wire.scan(), &meters);
}

#[test]
fn a_meter_that_hides_behind_another_is_found() {
    for hidden in [0x1234_5673, 0x1234_5771, 0x3234_5671, 0x1274_5675] {
        let meters = overlapping(identity(0x1234_5671), identity(hidden), identity(0x1234_5671));
        assert_found(&Wire::new(&meters).search(Effort::Normal), &meters);
        assert_found(&Wire::new(&meters).search(Effort::Quick), &meters[..1]);
    }
    let seen = identity(0x1234_5671);
    for hidden in
        [identity(0x1234_567B), Identity::new(seen.id(), seen.manufacturer(), 3, seen.device_type())]
    {
        let meters = overlapping(seen, hidden, seen);
        assert_found(&Wire::new(&meters).search(Effort::Thorough), &meters);
    }
}

#[test]
fn a_look_at_one_address_makes_reading_there_safe() {
    let look = |wire: &mut Wire, address| wire.try_scan(Scan::at(PrimaryAddress(address), Config::default()));
    let mut wire = Wire::new(&overlapping(identity(1), identity(2), identity(0)));
    assert_eq!(summary(&look(&mut wire, 0).0), ["address 0 collision"]);
    assert_eq!(look(&mut wire, 1), (vec![], Ok(())));
    assert_eq!(look(&mut wire, 255), (vec![], Err(ErrorKind::InvalidAddress)));

    let meters = overlapping(identity(1), identity(3), identity(1));
    let mut wire = Wire::new(&meters);
    let target = look(&mut wire, 0).0[0].target();
    assert_eq!((target, wire.read(target).0), (identity(1).into(), meters[0].telegrams.clone()));
}

#[test]
fn hex_digits_are_found() {
    let at_random = |ids: &[u32]| -> Vec<_> {
        ids.iter().zip(1..).map(|(id, n)| Meter::new(identity(*id), n, &[7919 * u32::from(n)])).collect()
    };
    for ids in [[0x0500_02E5, 0x0500_0215], [0xA000_0000, 0xB000_0000], [0x12F4_5678, 0x1234_5679]] {
        for effort in EFFORTS {
            assert_found(&Wire::new(&at_random(&ids)).search(effort), &at_random(&ids));
        }
    }
    let beside_two_others = at_random(&[0x1000_0000, 0x2000_0000, 0xC000_0000]);
    assert_found(&Wire::new(&beside_two_others).search(Effort::Normal), &beside_two_others);
}

#[test]
fn meters_that_share_an_id_are_told_apart() {
    let one = identity(0x1234_5678);
    let (id, make, kind) = (one.id(), one.manufacturer(), one.device_type());
    let others = [
        Identity::new(id, make, 1, DeviceType::COOLING_OUTLET),
        Identity::new(id, make, 1, DeviceType(0x80)),
        Identity::new(id, "ABC".parse().unwrap(), 1, kind),
        Identity::new(id, "XYA".parse().unwrap(), 1, kind),
        Identity::new(id, make, 200, kind),
    ];
    for other in others {
        let meters = [Meter::new(one, 1, &[1111]), Meter::new(other, 2, &[2222])];
        assert_found(&Wire::new(&meters).search(Effort::Normal), &meters);
    }
    let all: Vec<_> =
        others.iter().zip(1..).map(|(other, n)| Meter::new(*other, n, &[999 * n as u32])).collect();
    assert_found(&Wire::new(&all).search(Effort::Thorough), &all);
}

#[test]
fn meters_of_one_identity_are_a_collision_and_the_search_goes_on() {
    let mut wire = Wire::new(&[Meter::new(identity(0x1000_0000), 1, &[1111]), Meter::unused(0x2000_0000, 3)]);
    wire.groups.push((simulator(&[Meter::new(identity(0x1000_0000), 2, &[2222])]), 4));
    assert_eq!(
        summary(&wire.search(Effort::Normal)),
        ["ID 100000003a630107 collision", "ID 200000003a630107 meter"]
    );
    assert_eq!(summary(&wire.scan()), ["address 1 meter", "address 2 meter", "address 3 meter"]);
}

#[test]
fn a_meter_that_sends_no_telegram_is_a_finding() {
    let mut wire = Wire::new(&[Meter::unused(0x2000_0000, 250)]);
    let mut mute = Simulator::new();
    let mut command = Meter::unused(0x1234_5678, 7).telegrams.remove(0)[4..].to_vec();
    // The master takes a frame with this C field for an echo, so the meter seems to send nothing.
    command[0] = 0x53;
    mute.add(LongFrame::parse_stored(&command).unwrap());
    wire.groups.push((mute, 45));
    assert_eq!(summary(&wire.scan()), ["address 7 no-telegram", "address 250 meter"]);

    wire.groups.remove(0);
    assert_eq!(summary(&wire.search(Effort::Normal)), ["ID 12345678 no-telegram"]);
}

#[test]
fn meters_without_a_long_header_are_listed_with_what_is_known() {
    let fixed = [0x78, 0x56, 0x34, 0x12, 1, 0, 0xE9, 0x7E, 1, 0, 0, 0, 0x35, 1, 0, 0];
    let mut wire = Wire::new(&[]);
    for telegram in [reply(3, 0x78, &[0x01, 0x13, 1]), reply(4, 0x73, &fixed)] {
        wire.groups[0].0.add(LongFrame::parse(&telegram).unwrap());
    }
    let texts = |findings: Vec<Finding>| findings.iter().map(Finding::to_string).collect::<Vec<_>>();
    assert_eq!(
        texts(wire.scan()),
        ["address 3: a meter that does not name itself", "address 4: meter 12345678"]
    );
    assert_eq!(texts(wire.search(Effort::Normal)), ["ID 12345678: meter 12345678"]);
}

#[test]
fn a_primary_scan_lists_meters_that_know_no_selection_or_no_reset() {
    let meters = random_meters(5, &mut Rng(1));
    let mut wire = Wire::new(&meters).with_script(|request, _| is_selection(request).then_some(RequestLost));
    assert_found(&wire.scan(), &meters);
    let mut wire = Wire::new(&meters).with_script(|request, _| (request[1] == 0x40).then_some(RequestLost));
    assert_found(&wire.scan(), &meters);
    assert!(wire.requests.iter().all(|request| !matches!(request[..], [0x10, _, 251 | 252, ..])));
}

#[test]
fn a_meter_that_repeats_the_address_of_a_selection_is_found() {
    let meter = Meter::with_payloads(Header::long(identity(1)), 0xFD, [[0x2F]]);
    let mut wire = Wire::new(&[meter]);
    assert_eq!(wire.search(Effort::Normal)[0].primary_address(), None);
    assert_eq!(summary(&wire.scan()), ["address 0 meter"]);
}

#[test]
fn echoes_and_a_stray_byte_after_every_request_are_no_meters() {
    let meters = random_meters(4, &mut Rng(2));
    let glitching = || {
        let mut wire = Wire::new(&meters).with_script(|_, _| Some(Stray(vec![0x00])));
        wire.echoes = true;
        wire
    };
    assert_found(&glitching().scan(), &meters);
    assert_found(&glitching().search(Effort::Normal), &meters);
}

#[test]
fn collisions_that_leave_only_an_odd_byte_are_followed() {
    let meters = random_meters(6, &mut Rng(3));
    let each: Vec<_> = meters.iter().map(|meter| simulator([meter])).collect();
    let mut wire = Wire::new(&[]).with_script(move |request, _| {
        let replies = each.iter().map(|meter| meter.answer(Frame::parse(request).unwrap()));
        let mut replies: Vec<_> = replies.filter(|reply| !reply.is_empty()).collect();
        Some(Instead(if replies.len() > 1 { vec![0xFD] } else { replies.pop().unwrap_or_default() }))
    });
    assert_found(&wire.search(Effort::Normal), &meters);
}

#[test]
fn a_search_copes_with_every_first_reply_being_damaged_or_lost() {
    let meters = random_meters(5, &mut Rng(4));
    for fault in [Corrupted, ReplyLost] {
        let mut last = Vec::new();
        let mut wire = Wire::new(&meters).with_script(move |request, _| {
            (std::mem::replace(&mut last, request.to_vec()) != request).then(|| fault.clone())
        });
        assert_found(&wire.search(Effort::Normal), &meters);
        assert!(wire.requests.len() < 3000, "{}", wire.requests.len());
    }
}

#[test]
fn a_bus_that_answers_everything_ends_a_scan() {
    for scan in [Scan::primary(Config::default()), Scan::secondary(Config::default())] {
        for (to_selection, to_others) in
            [(vec![0xE5], vec![0xE5]), (vec![0xE5], vec![7; 30]), (vec![7; 30], vec![7; 30])]
        {
            let mut wire = Wire::new(&[]).with_script(move |request, _| {
                Some(Instead(if is_selection(request) { to_selection.clone() } else { to_others.clone() }))
            });
            assert_eq!(wire.try_scan(scan.clone()), (vec![], Err(ErrorKind::Noise)));
            assert!(wire.requests.len() < 100);
        }
        let mut wire = Wire::new(&[]);
        wire.inject(0, 1, [0x55; 20_000]);
        assert_eq!(wire.try_scan(scan), (vec![], Err(ErrorKind::Noise)));
        assert!(wire.elapsed_ms() < 20_000);
    }
}

#[test]
fn random_noise_lists_no_meter_and_ends() {
    for seed in 0..20 {
        let mut rng = Rng(seed);
        let mut wire = Wire::new(&[]).with_script(move |_, _| {
            (rng.below(20) <= seed)
                .then(|| Instead((0..rng.below(40)).map(|_| rng.below(256) as u8).collect()))
        });
        let (findings, _) = wire.try_scan(Scan::secondary(Config::default()));
        assert!(findings.iter().all(|finding| finding.kind() != FindingKind::Meter));
        assert!(wire.requests.len() < 5000, "{seed}: {}", wire.requests.len());
    }
}

#[test]
fn progress_rises_to_100() {
    for mut scan in [Scan::primary(Config::default()), Scan::secondary(Config::default())] {
        let (mut wire, mut percents) = (Wire::new(&random_meters(40, &mut Rng(5))), vec![scan.percent()]);
        while let Ok(Some(())) = wire.next(&mut scan, drop) {
            percents.push(scan.percent());
        }
        assert!(
            percents.is_sorted() && percents[0] == 0 && (10..100).contains(&percents[40]),
            "{percents:?}"
        );
        assert_eq!(scan.percent(), 100);
    }
}
