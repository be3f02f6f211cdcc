//! The names, messages and properties by which a program tells templates and errors apart.

use std::error::Error;

use report_templates::{
    ErrorKind, SliceSink,
    elvaco::{Column, HeaderLine, Heading, Kind, LogLevel},
};

use crate::*;

#[test]
fn errors_and_kinds_have_lasting_names() {
    use ErrorKind::*;
    assert_eq!(
        [Sink, TableFull, NeedsTelegram, MissingRegister, TooManyValues, EntriesChanged].map(ErrorKind::name),
        ["sink", "table-full", "needs-telegram", "missing-register", "too-many-values", "entries-changed"]
    );
    assert_eq!([Kind::Raw, Kind::Log].map(Kind::name), ["raw", "log"]);
    assert_eq!(Column::MbusRawValue.to_string(), "mbus-raw-value");
    assert_eq!(["DEBUG", "-1"].map(str::parse), [Ok(LogLevel(-2)), Ok(LogLevel::UNKNOWN)]);
}

#[test]
fn the_error_of_a_sink_is_the_source_and_blames_no_meter() {
    let error = elvaco("2108").writer(SliceSink::new(&mut [])).write(&wired(1, &VOLUME)).unwrap_err();
    assert_eq!(error.to_string(), "item 0: the report could not be written out");
    assert_eq!(error.source().unwrap().to_string(), "the buffer is full; give a larger one");
}

#[test]
fn an_elvaco_template_says_what_it_is() {
    use elvaco::Template;
    let properties = |own: Template<'static>| {
        (own.number(), own.columns().len(), own.has_long_ids(), own.has_file_per_meter(), own.is_http())
    };
    assert_eq!(properties(Template::FTP_2113), (2113, 10, true, false, false));
    assert_eq!(properties(Template::HTTP_3104), (3104, 4, false, true, true));
    let own = Template::FTP_2113;
    assert_eq!(
        (own.header_line(), own.heading(), own.file_name_part()),
        (HeaderLine::Marked, Heading::Keyed, "valuereport")
    );
    assert_eq!(elvaco("2113").template(), &own);
}

#[test]
fn a_solvimus_template_says_what_it_is() {
    use solvimus::Template;
    let names = |has: fn(&Template<'static>) -> bool| {
        Template::ALL.iter().filter(|own| has(own)).map(Template::to_string).collect::<Vec<_>>()
    };
    assert_eq!(names(|own| !own.has_obis()), ["csv-0", "csv-10", "xml-8"]);
    assert_eq!(names(Template::is_raw), ["csv-10"]);
    assert_eq!(Template::CSV_10.summary(), Some("Raw telegrams"));
    assert_eq!(Template::CSV_3.with_text_times(true).summary(), None);
    assert_ne!(Template::csv("xml-8", &[], &[]), Template::XML_8);
    assert_ne!(Template::XML_9, Template::XML_8);
    assert!(
        format!("{:?}", solvimus("csv-3"))
            .starts_with("Report { template: Template(csv-3), serial: \"0016002609\"")
    );
}
