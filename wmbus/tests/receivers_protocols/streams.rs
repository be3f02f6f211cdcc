//! What holds for every stick: noise, split reads and broken frames lose no telegram that was whole.

use mbus_app::Framing;
use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use wmbus::receiver::*;

use crate::bench::*;

/// The telegram of meter `id` as `model` gives it to the caller, with the level at which the tests send it.
fn expected(model: Model, id: u32) -> Telegram {
    let framing = if model == Model::Cul { Framing::FormatA } else { Framing::Stripped };
    (telegram_as(framing, id, &telegram(id)[15..]), Some(-71))
}

/// The bytes in which a listening stick hands that telegram over.
fn sent(model: Model, id: u32) -> Vec<u8> {
    Bench::set_up(model, |_| vec![]).1.hear(None, &telegram(id), -71).unwrap().to_vec()
}

fn models() -> impl Iterator<Item = (Model, Bench)> {
    Model::ALL.iter().map(|model| (*model, Bench::set_up(*model, |_| vec![]).0))
}

#[test]
fn a_telegram_between_a_command_and_its_answer_is_kept() {
    for &model in Model::ALL {
        let mut count = 0;
        // In its command state, an RC1180 hears nothing.
        let (bench, _) = Bench::set_up(model, |command| match (model, command) {
            (Model::Rc1180, [1..=u8::MAX]) => vec![],
            _ => {
                count += 1;
                sent(model, count)
            }
        });
        assert_eq!(bench.heard, (1..=count).map(|id| expected(model, id)).collect::<Vec<_>>(), "{model}");
    }
}

#[test]
fn the_shortest_and_the_longest_telegram_come_in_reads_of_any_size() {
    for &model in Model::ALL {
        let (mut bench, mut stick) = Bench::set_up(model, |_| vec![]);
        let framing = if model == Model::Cul { Framing::FormatA } else { Framing::Stripped };
        let frames = [0, 240, 1].map(|len| telegram_as(framing, 1, &vec![0xC0; len]));
        let stream = frames.each_ref().map(|frame| stick.hear(None, frame, -100).unwrap().to_vec()).concat();
        for size in [1, 2, 7, 64, stream.len()] {
            bench.heard.clear();
            for piece in stream.chunks(size) {
                bench.feed(piece).pass(299);
            }
            assert_eq!(bench.heard, frames.clone().map(|frame| (frame, Some(-100))), "{model}, {size}");
        }
    }
}

#[test]
fn a_frame_that_broke_off_before_a_silence_costs_only_itself() {
    for (model, mut bench) in models() {
        let [broken, whole] = [1, 2].map(|id| sent(model, id));
        // The last bytes of a CUL's line and of a SLIP frame are no part of the telegram.
        let needed = broken.len()
            - [(Model::Cul, 6), (Model::Iu891a, 1)]
                .iter()
                .find(|(other, _)| *other == model)
                .map_or(0, |end| end.1);
        for len in 1..needed {
            bench.heard.clear();
            bench.feed(&broken[..len]).pass(300).feed(&whole);
            assert_eq!(bench.heard, [expected(model, 2)], "{model}, cut at {len}");
        }
    }
}

#[test]
fn a_frame_that_the_next_one_ran_into_is_not_made_whole_with_its_bytes() {
    for (model, mut bench) in models() {
        let [broken, whole] = [1, 2].map(|id| sent(model, id));
        for len in 1..broken.len() - 6 {
            bench.heard.clear();
            bench.feed(&[&broken[..len], &whole].concat()).pass(300);
            assert_eq!(bench.heard, [expected(model, 2)], "{model}, cut at {len}");
        }
    }
}

#[test]
fn false_starts_hide_nothing() {
    let noises: [&[u8]; 9] = [
        &[0x37],
        &[0xFF, 0x00],
        &[0x20, 0x44],
        &[0xFF, 0x03, 0xFF],
        &[0xFF, 0x84, 0xF0],
        &[0xA5, 0x82, 0x03, 0xFF],
        &[0xC0, 0xDB],
        b"b1844",
        &[0x55; 2000],
    ];
    for (model, mut bench) in models() {
        for noise in noises {
            bench.heard.clear();
            bench.feed(&[noise, &sent(model, 1), noise, &sent(model, 2), noise].concat()).pass(300);
            assert_eq!(bench.heard, [1, 2].map(|id| expected(model, id)), "{model}, {noise:02x?}");
        }
    }
}

#[test]
fn a_bare_telegram_with_an_odd_header_counts_where_a_silence_or_a_telegram_follows() {
    let (mut bench, _) = Bench::set_up(Model::Amb8465, |_| vec![]);
    let odd = [&[12, 0x46, 0, 0][..], &[0xAB; 9]].concat();
    bench.feed(&[counted(&odd, 6), sent(Model::Amb8465, 1), counted(&odd, 6)].concat()).pass(300);
    assert_eq!(bench.heard, [(odd.clone(), Some(-71)), expected(Model::Amb8465, 1), (odd, Some(-71))]);
}

#[test]
fn a_caller_that_was_busy_loses_no_frame_to_the_silence() {
    let (mut bench, _) = Bench::set_up(Model::Im871a, |_| vec![]);
    let stream = [1, 2].map(|id| sent(Model::Im871a, id)).concat();
    let (mut first_read, mut second_read) = stream.split_at(stream.len() - 5);
    assert!(matches!(bench.receiver.poll(0, &mut first_read), Step::Telegram(_)));
    assert_eq!(bench.receiver.poll(9000, &mut first_read), Step::Wait(300));
    assert!(matches!(bench.receiver.poll(9001, &mut second_read), Step::Telegram(_)));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn random_noise_hides_no_telegram_and_makes_up_none(noises in vec(vec(any::<u8>(), 0..12), 4), size in 1..80usize) {
        for (model, mut bench) in models() {
            let stream: Vec<_> = noises.iter().zip(1..).flat_map(|(noise, id)| [noise.clone(), sent(model, id)].concat()).collect();
            for piece in stream.chunks(size) {
                bench.feed(piece);
            }
            prop_assert_eq!(&bench.pass(300).heard, &[1, 2, 3, 4].map(|id| expected(model, id)), "{}", model);
        }
    }
}
