use std::path::Path;

use chrono::TimeDelta;
use chrono_tz::Tz;

use crate::config::{Accept, Config};

fn parse(text: &str) -> Result<Config, (usize, String)> {
    Config::parse(text.as_bytes(), Path::new("/site"), Some(Tz::UTC))
        .map_err(|fault| (fault.line(text.as_bytes()), fault.message))
}

#[test]
fn the_shipped_configuration_is_valid_with_each_of_its_keys() {
    let text = include_str!("../../gateway.toml");
    let config = parse(text).unwrap_or_else(|fault| panic!("{fault:?}"));
    assert_eq!(config.meters.unwrap().get_ref(), Path::new("/site/meters.csv"));
    assert_eq!((config.keep, config.radios[0].accept), (TimeDelta::days(400), Accept::Listed));
    let saved_on_windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    assert_eq!(parse(&saved_on_windows).ok().unwrap().reports.len(), config.reports.len());
}

#[test]
fn a_fault_has_its_line() {
    let report = "[[report]]\nname = 'a'\ntemplate = '2112'\nto = 'out'\n";
    let bus = "[[bus]]\nport = '/dev/a'\n";
    let cases = [
        ("kepp = '1d'".to_owned(), 2, "unknown field `kepp`"),
        ("keep = '1M'".into(), 2, "a duration such as"),
        ("keep = '1.5h'".into(), 2, "a duration such as"),
        ("keep = '0s'".into(), 2, "from 1ms"),
        ("keep = '9999999999999999d'".into(), 2, "from 1ms"),
        ("timezone = 'Berlin'".into(), 2, "IANA"),
        (bus.into(), 2, "nothing is read"),
        (format!("{bus}addresses = [1,\n251]"), 5, "0 to 250"),
        (format!("{bus}scan = 'primary'\nbaud = 2401"), 5, "baud"),
        (format!("{bus}scan = 'primary'\ntimeout = 0"), 5, "milliseconds"),
        (format!("{bus}ids = ['12x']"), 4, "expected"),
        (format!("{bus}scan = 'primary'\n{bus}"), 6, "has this port"),
        ("[[bus]]\nport = 'tcp://host:99999'".into(), 3, "65535"),
        ("[[radio]]\nport = '/dev/a'".into(), 2, "`receiver`"),
        ("[[radio]]\nport = '/dev/a'\ncommand = ['a']".into(), 4, "in the place of"),
        ("[[radio]]\ncommand = []".into(), 3, "a program"),
        (format!("{report}every = '1h'\ncron = '0 6 * * *'"), 7, "not both"),
        (format!("{report}cron = '0 6 31 2 *'"), 6, "never comes"),
        (format!("{report}cron = '0 0 6 * * *'"), 6, "five fields"),
        (format!("{report}{report}"), 7, "has this name"),
        (report.replace("2112", "2999"), 4, "template"),
        ("[web]\nlisten = '0.0.0.0:8080'".into(), 3, "password_env"),
    ];
    for (text, line, words) in cases {
        let fault = parse(&format!("serial = '1'\n{text}")).err().unwrap_or_else(|| panic!("{text}"));
        assert!(fault.0 == line && fault.1.contains(words), "{text}: {fault:?}");
    }
}

#[test]
fn no_fault_repeats_a_password() {
    for text in
        ["report = 'ftp://a:hunter2@b'", "[[report]]\nto = 'ftp://a:hunter2@b", "[web]\npassword = 'hunter2'"]
    {
        let (_, message) = parse(&format!("serial = '1'\n{text}")).err().unwrap();
        assert!(!message.contains("hunter2"), "{message}");
    }
}
