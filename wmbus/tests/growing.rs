//! The stores on the heap: the same rules as the fixed ones, their limits, and their saved forms.
#![cfg(feature = "std")]

mod common;

use common::*;
use mbus_app::{Ci, Framing, Header, Security};
use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use wmbus::{ErrorKind::*, *};

fn authenticated(sender: u32, counter: u32) -> Vec<u8> {
    short(Encoder::wireless(meter(sender), Framing::Stripped).with_mode7(&KEY, counter), &VOLUME)
}

fn compact(encoder: Encoder<'_>, record: [u8; 3]) -> Vec<u8> {
    let payload = [&crc(&record[..2])[..], &crc(&record), &record[2..]].concat();
    encode(encoder, Header::short().with_ci(Ci(0x7B)), &payload)
}

/// One of the three fragments of the value `sender`, from 0.
fn fragment(sender: u32, index: u8) -> Vec<u8> {
    let value = [sender as u8 & 0x7F];
    let part = [&[0x78, 1][..], &[0x16], &value][usize::from(index)];
    frame(sender, &[&[0x90, 2, index + 1, u8::from(index < 2) << 6], part])
}

fn hear(counters: &mut GrowingCounters, sender: u32, counter: u32) -> Option<ErrorKind> {
    open(&mut Decoder::new(&KEY).with_growing_counters(counters), &authenticated(sender, counter)).err()
}

#[test]
fn they_can_move_to_another_thread() {
    let mut stores = (GrowingFragments::default(), GrowingLayouts::default(), GrowingCounters::default());
    assert_eq!(hear(&mut stores.2, 1, 5), None);
    let mut copy = stores.clone();
    assert_eq!(std::thread::spawn(move || hear(&mut copy.2, 1, 5)).join().unwrap(), Some(Replayed));
}

#[test]
fn many_senders_can_be_in_the_middle_of_a_message() {
    let mut store = GrowingFragments::new(20_000, 4);
    let decoder = &mut Decoder::new(&NoKeys).with_growing_fragments(&mut store);
    for index in 0..3 {
        for sender in 0..20_000 {
            let value = if index == 2 { (sender & 0x7F).to_string() } else { String::new() };
            assert_eq!(open(decoder, &fragment(sender, index)), opened(Security::None, &value));
        }
    }
    open(decoder, &fragment(1, 0)).unwrap();
    assert_eq!(open(decoder, &frame(1, &[&bytes("90 02 02 00 16 07 2F")])), Err(MessageTooLong));
}

#[test]
fn counters_are_saved_in_a_fixed_form_and_merged_when_restored() {
    let mut counters = GrowingCounters::new(2);
    assert_eq!([1, 2, 3].map(|sender| hear(&mut counters, sender, 5)), [None, None, Some(CountersFull)]);
    let saved = counters.save();
    assert_eq!(saved[..12], *b"MBC1\x02\0\0\0\x01\0\0\0");
    assert_eq!((&saved[18..24], saved.len()), (&[0, 0, 5, 0, 0, 0][..], 42));

    let mut restored = GrowingCounters::new(3);
    assert_eq!([(1, 9), (2, 1)].map(|(sender, counter)| hear(&mut restored, sender, counter)), [None; 2]);
    restored.restore(&saved).unwrap();
    assert_eq!(
        [(1, 9), (2, 5), (2, 6)].map(|(sender, counter)| hear(&mut restored, sender, counter)),
        [Some(Replayed), Some(Replayed), None]
    );
    restored.forget(meter(1).id());
    assert_eq!(hear(&mut restored, 1, 1), None);

    let mut small = GrowingCounters::new(1);
    assert_eq!(small.restore(&saved).unwrap_err().kind(), CountersFull);
    assert_eq!(hear(&mut small, 1, 5), None);
}

#[test]
fn restored_layouts_keep_their_protection_and_their_order() {
    let protected = radio().with_mode5(&KEY);
    let mut layouts = GrowingLayouts::default();
    for frame in [short(radio(), &[1, 0x20, 0]), short(protected, &VOLUME), short(radio(), &ENERGY)] {
        open(&mut Decoder::new(&KEY).with_growing_layouts(&mut layouts), &frame).unwrap();
    }
    let saved = layouts.save();
    assert_eq!(saved[..20], *b"MBL1\x03\0\0\0\0\x02\x01\x20\x01\x02\x01\x16\0\x02\x01\x03");

    let mut restored = GrowingLayouts::new(2);
    restored.restore(&saved).unwrap();
    let decoder = &mut Decoder::new(&KEY).with_growing_layouts(&mut restored);
    assert_eq!(open(decoder, &compact(protected, VOLUME)), opened(Security::Decrypted, "7"));
    assert_eq!(open(decoder, &compact(radio(), ENERGY)), opened(Security::None, "8"));
    assert_eq!(open(decoder, &compact(protected, ENERGY)), Err(UnknownLayout));
    assert_eq!(open(decoder, &compact(radio(), [1, 0x20, 0])), Err(UnknownLayout));
}

#[test]
fn a_saved_store_that_is_cut_changed_or_of_another_kind_is_refused() {
    let mut counters = GrowingCounters::default();
    assert_eq!([1, 2].map(|sender| hear(&mut counters, sender, 5)), [None; 2]);
    let saved = counters.save();
    for place in 0..saved.len() {
        let mut changed = saved.clone();
        changed[place] ^= 0x10;
        for bad in [&changed, &saved[..place]] {
            assert_eq!(GrowingCounters::default().restore(bad).unwrap_err().kind(), SavedState);
        }
    }
    assert_eq!(GrowingLayouts::default().restore(&saved).unwrap_err().kind(), SavedState);
}

fn any_frame() -> impl Strategy<Value = Vec<u8>> {
    let encoder = |is_protected| if is_protected { radio().with_mode5(&KEY) } else { radio() };
    prop_oneof![
        3 => (1..4u32, 0..3u8).prop_map(|(sender, index)| fragment(sender, index)),
        1 => (1..5u32, 0..4u32).prop_map(|(sender, counter)| authenticated(sender, counter)),
        1 => (any::<bool>(), 0x13..0x17u8).prop_map(move |(secret, vif)| short(encoder(secret), &[1, vif, 1])),
        1 => (any::<bool>(), 0x13..0x17u8).prop_map(move |(secret, vif)| compact(encoder(secret), [1, vif, 2])),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn they_behave_as_fixed_stores_of_their_limit(frames in vec(any_frame(), 80)) {
        let mut fixed = (Fragments::<2, 8>::new(), Layouts::<2>::new(), Counters::<3>::new());
        let mut fixed = Decoder::new(&KEY).with_fragments(&mut fixed.0).with_layouts(&mut fixed.1).with_counters(&mut fixed.2);
        let mut growing = (GrowingFragments::new(2, 8), GrowingLayouts::new(2), GrowingCounters::new(3));
        for frame in &frames {
            let mut short_lived = Decoder::new(&KEY)
                .with_growing_fragments(&mut growing.0)
                .with_growing_layouts(&mut growing.1)
                .with_growing_counters(&mut growing.2);
            prop_assert_eq!(open(&mut short_lived, frame), open(&mut fixed, frame));
        }
    }
}
