//! Telegram lines in the forms that people and their tools write.

use crate::*;

const SEVEN: &str = "7 12.565";

fn joined(bytes: &[u8], spell: fn(&u8) -> String, separator: &str) -> String {
    bytes.iter().map(spell).collect::<Vec<_>>().join(separator)
}

fn pairs(bytes: &[u8], separator: &str) -> String {
    joined(bytes, |byte| format!("{byte:02X}"), separator)
}

fn stripped() -> Vec<u8> {
    encoded(radio("7", Framing::Stripped), &VOLUME)
}

#[test]
fn bytes_may_be_spelled_as_any_language_prints_them() {
    let bytes = wired("7", &VOLUME);
    for line in [
        pairs(&bytes, "-"),
        pairs(&bytes, "."),
        pairs(&bytes, "h ") + "h",
        pairs(&bytes, "\u{A0}"),
        joined(&bytes, |byte| format!("{byte:x}"), " "),
        joined(&bytes, |byte| format!("{byte:#04x}"), ""),
        format!("{{{}}};", joined(&bytes, |byte| format!("{byte:#x}"), ", ")),
        format!("b'{}'", joined(&bytes, |byte| format!("\\x{byte:02x}"), "")),
        format!("<Buffer {}>", pairs(&bytes, " ")),
        format!("{bytes:?}"),
        format!("RX: {} # the kitchen", hex(&bytes)),
    ] {
        assert_eq!(summary_of(&line), [SEVEN], "{line}");
    }
}

#[test]
fn a_lost_digit_is_not_taken_for_a_short_byte() {
    let line = pairs(&stripped(), " ");
    assert_eq!(summary_of(&line[..line.len() - 1]), ["hex"]);
    assert_eq!(summary_of(line.replace(" 31 ", " 3 ")), ["hex"]);
}

#[test]
fn logs_give_their_telegrams_with_time_and_level_and_nothing_else() {
    let (frame, air) = (pairs(&wired("7", &VOLUME), " "), pairs(&stripped(), ""));
    let (a, b) =
        (encoded(radio("7", Framing::FormatA), &VOLUME), encoded(radio("7", Framing::FormatB), &VOLUME));
    let secret = "000102030405060708090A0B0C0D0E0F";
    let noon = Some("2026-01-05T12:00:00");
    let logs = [
        (
            format!(
                "[2026-01-05 11:59:59Z] SEND (005): 10 5B 01 5C 16\n[2026-01-05 12:00:00Z] RECV (026): {frame}"
            ),
            Some("2026-01-05T12:00:00Z"),
            None,
        ),
        (
            format!(
                "mbus_serial_recv_frame: Attempt to read 1 bytes\nmbus_frame_print: Dumping M-Bus frame [type 4, 26 bytes]: {frame} "
            ),
            None,
            None,
        ),
        (
            format!(
                "[12:00:00][D][wmbus:050]: Key: {secret}\n[12:00:00][D][sensor:093]: T: 21.5\n[12:00:00][I][wmbus:094]: iperl [0x00000007] RSSI: -66dBm Frame: C1 A T: {air} C1 A"
            ),
            None,
            Some(-66),
        ),
        (
            format!("\x1b[0;36m[12:00:00.123][D][mbus:013]: Frame: {} (20)\x1b[0m", pairs(&stripped(), ".")),
            None,
            None,
        ),
        (
            format!(
                "[D][uart_debug:114]: >>> 10:5B:01:5C:16\n[D][uart_debug:114]: <<< {}",
                frame.replace(' ', ":")
            ),
            None,
            None,
        ),
        (
            format!(
                "(serial) opened\nJan  5 12:00:01 pi wmbusmeters[9]: [2026-01-05_12:00:00] telegram=|{}#{}|+5",
                &air[..30],
                &air[30..]
            ),
            noon,
            None,
        ),
        (format!("see https://example.org/analyze/{air}:iperl:{secret} please"), None, None),
        (format!("https://example.org/?data={}", frame.replace(' ', "%20")), None, None),
        (format!("TMODE\nb{}80F0", pairs(&a, "")), None, Some(-82)),
        (format!("bY{}", pairs(&b, "")), None, None),
        (format!("2026.01.05 12:00:00 5: stick: dispatch b{}80::-71.5", pairs(&a, "")), noon, Some(-71)),
        (format!("rla;T1;1;1;2026-01-05 12:00:00.123456;117;102;00000007;0x{air};0x{air}"), noon, None),
        (
            format!(
                "C1;1;1;2026-01-05 12:00:00.000;117;102;00000007;0x{:02x}{}",
                stripped()[0] + 2,
                &air[2..]
            ),
            noon,
            None,
        ),
        (format!("05.01.2026 12:00;{air} rssi=-71"), noon, Some(-71)),
    ];
    for (log, created, rssi) in logs {
        assert_eq!(summary_of(&log), [SEVEN], "{log}");
        let readout = only(&log);
        assert_eq!(
            (readout.created().map(|time| time.to_string()).as_deref(), readout.rssi()),
            (created, rssi),
            "{log}"
        );
    }
}

#[test]
fn a_cul_line_that_its_firmware_cut_says_so() {
    let line = format!("b{}", pairs(&encoded(radio("7", Framing::FormatA), &VOLUME.repeat(8)), ""));
    for len in [40, 41] {
        let error = line[..len].parse::<Received>().unwrap_err();
        assert!(error.kind() == "truncated" && error.to_string().contains("firmware"), "{error}");
    }
}

#[test]
fn rtl_433_is_read_in_each_of_its_forms() {
    let air = hex(&stripped());
    let weather = r#"{"time" : "2026-01-05 11:00:00", "model" : "Nexus-TH", "temperature_C" : 3.1}"#;
    let object = format!(
        r#"{{"time" : "2026-01-05 12:00:00", "model" : "Wireless-MBus", "data" : "{air}", "time" : 0, "rssi" : -5.4}}"#
    );
    let indented = object.replace(", ", ",\n  ").replace('{', "{\n  ").replace('}', "\n}");
    let rows = format!(
        "2026-01-05 11:00:00,,,Nexus-TH,12,a\\,b,\n2026-01-05 12:00:00,,,Wireless-MBus,7,a\\,b,{air}\n"
    );
    for input in [
        format!("{weather}\n{object}\n"),
        format!("{indented}\n{weather}"),
        format!("[{weather},{object}]"),
        format!("[\n{indented},\n{weather}\n]\n"),
        format!("time,msg,codes,model,id,note,data\n{rows}"),
        rows,
    ] {
        assert_eq!(summary_of(&input), [SEVEN], "{input}");
        let readout = only(&input);
        assert_eq!((readout.created(), readout.rssi()), ("2026-01-05T12:00:00".parse().ok(), None));
    }
    let in_seconds = only(object.replace("2026-01-05 12:00:00", "1767614400.25"));
    assert_eq!(in_seconds.created(), "2026-01-05T12:00:00Z".parse().ok());
    assert_eq!(only(object.replace("2026-01-05 12:00:00", "@0.037023s")).created(), None);
}

#[test]
fn the_length_field_of_each_rtl_433_version_is_repaired_or_refused() {
    let length = stripped()[0];
    let with = |length: u8, tail: &str| {
        summary_of(format!(
            r#"{{"model":"Wireless-MBus","data":"{length:02x}{}{tail}"}}"#,
            &hex(&stripped())[2..]
        ))
    };
    assert_eq!(
        [with(length + 2, ""), with(length - 2, "abcd"), with(length + 4, "")],
        [[SEVEN], [SEVEN], ["truncated"]]
    );
}

#[test]
fn a_line_of_other_json_or_a_broken_one_costs_only_itself() {
    let line = hex(&stripped());
    assert_eq!(summary_of(format!("{{\"started\":true}}\n{line}")), ["hex", SEVEN]);
    assert_eq!(
        summary_of(format!("{{\"model\":\"Wireless-MBus\",\"data\":\"13\n{line}")),
        ["truncated", SEVEN]
    );
    assert_eq!(summary_of(format!("{{\"model\":\n{{\"frame\":\"{line}\"}}")), ["truncated", SEVEN]);
    assert_eq!(summary_of(format!("{{\"started\":true}}\n{HEADER}{ROW}")), [SEVEN]);
}

#[test]
fn a_dump_over_several_lines_is_one_telegram() {
    let records = [&VOLUME[..], &[0x2F; 40]].concat();
    let air = |framing| encoded(radio("7", framing), &records);
    for frame in [wired("7", &records), air(Framing::Stripped), air(Framing::FormatA), air(Framing::FormatB)]
    {
        let dump = |width, row: &dyn Fn(usize, &[u8]) -> String| -> String {
            frame.chunks(width).enumerate().map(|(number, bytes)| row(number * width, bytes) + "\n").collect()
        };
        let in_words = |bytes: &[u8]| bytes.chunks(2).map(hex).collect::<Vec<_>>().join(" ");
        for dump in [
            dump(8, &|_, bytes| pairs(bytes, " ")),
            dump(16, &|_, bytes| pairs(bytes, " ")),
            dump(38, &|_, bytes| hex(bytes)),
            dump(16, &|at, bytes| format!("{at:08x}: {:39}  abcd ef..", in_words(bytes))),
            dump(16, &|at, bytes| format!("{at:08x}  {:48}  |12 34|", pairs(bytes, " ")))
                + &format!("{:08x}\n", frame.len()),
            dump(16, &|at, bytes| format!("{at:04x}   {}", pairs(bytes, " "))),
        ] {
            assert_eq!(summary_of(dump.repeat(2)), [SEVEN, SEVEN], "{dump}");
        }
    }
}

#[test]
fn frames_that_were_cut_short_are_not_joined_into_one() {
    let (frame, air) = (wired("7", &VOLUME), stripped());
    let half = hex(&air[..air.len() / 2]);
    assert!(summary_of(format!("{half}\n{half}\n")).iter().all(|item| !item.contains(' ')));
    assert_eq!(summary_of(format!("{}\n{}\n", hex(&frame[..6]), hex(&air))), ["truncated", SEVEN]);
    assert_eq!(summary_of(format!("{}\n{}\n", hex(&frame[..10]), hex(&frame))), ["truncated", SEVEN]);
    assert_eq!(summary_of(format!("{}\n{}\n", hex(&frame[..8]), hex(&frame[8..16]))), ["truncated"]);
}

#[test]
fn a_line_is_printed_so_that_it_reads_back() {
    let received =
        Received::new(stripped()).with_time("2026-01-05T12:00:00+01:00".parse().ok()).with_rssi(-71);
    assert_eq!(received.to_string().parse::<Received>().unwrap(), received);
}

#[test]
fn a_time_that_cannot_be_read_is_never_dropped() {
    let line = hex(&stripped());
    for time in [
        "2026-02-30 12:00",
        "2026-01-05",
        "01/05/2026 12:00",
        "[2026-01-05 25:00:00]",
        "2026-01-05 12:00:00 PM",
    ] {
        assert!(format!("{time} {line}").parse::<Received>().is_err(), "{time}");
    }
}

#[test]
fn a_time_beside_a_telegram_is_taken_or_refused_and_never_dropped() {
    let air = hex(&stripped());
    for time in [r#""time":"2026-01-05T12:00:00Z""#, r#""timestamp":1767614400"#] {
        let readout = only(format!(r#"{{{time},"telegram":"{air}"}}"#));
        assert_eq!(readout.created().unwrap().to_string(), "2026-01-05T12:00:00Z");
    }
    for line in [
        format!(r#"{{"time":"05/01/2026 12:00","telegram":"{air}"}}"#),
        format!(r#"{{"time":"2026-13-01 00:00:00","model":"Wireless-MBus","data":"{air}"}}"#),
        format!("[05/01/2026 10:00:00] telegram=|{air}|"),
    ] {
        assert_eq!(summary_of(format!("{air}\n{line}")), [SEVEN, "time"], "{line}");
    }
    assert_eq!(summary_of(format!("[192.0.2.7] [12:00:00] telegram=|{air}|")), [SEVEN]);
}

#[test]
fn a_telegram_is_found_behind_unknown_words_and_a_key_is_not() {
    let (air, secret) = (hex(&stripped()), "0f0102030405060708090a0b0c0d0e0f");
    for line in [
        format!("[12:00:01][I][main:1]: T1;1;1;2026-01-01 12:00:00.000;117;102;00000007;0x{air}"),
        format!("[12:00:02][D][wmbus:1]: Received some bytes: {air}\n[12:00:02][D][wmbus:1]: Key: {secret}"),
        format!("https://example.org/?key={secret}&data={air}"),
        format!("https://example.org/{}/{air}", secret.replacen("0f", "77", 1)),
    ] {
        assert_eq!(summary_of(&line), [SEVEN], "{line}");
    }
}

#[test]
fn bare_records_that_start_with_b_are_no_line_of_a_cul() {
    let receiver = Receiver::new().with_framing(Framing::Records).with_skip(1);
    let line = format!("b1{}", "041315310000".repeat(4));
    assert_eq!(summary(read_from("input", line.as_bytes()).with_receiver(receiver)), [" 12.565"]);
}

#[test]
fn a_receiver_without_meters_keeps_those_given_before() {
    let samples = std::path::Path::new("../samples");
    let readouts =
        read(samples.join("telegrams.hex")).unwrap().with_meters(samples.join("meters.csv")).unwrap();
    assert_eq!(readouts.with_receiver(Receiver::new()).map(Result::unwrap).count(), 3);
}
