//! A radio receiver on a serial port or behind TCP.

use mbus_host::{
    Received,
    radio::{Event, Fault, Listener},
};

use crate::gateway::{Gateway, Source};

pub fn run(gateway: &Gateway, source: &Source, listener: Listener, pass_on: impl Fn(Received)) {
    let log = &gateway.log;
    let mut last_warning = None;
    // A receiver that is silent can still be set up, so only a telegram ends that fault.
    let mut is_silent = false;
    for event in listener.with_stop(gateway.stop.clone()) {
        match event {
            Event::Listening if !is_silent => source.trouble.clear(log),
            Event::Telegram(telegram) => {
                source.trouble.clear(log);
                pass_on(telegram);
            }
            Event::Warning(warning) if last_warning.replace(warning) != Some(warning) => {
                log.warning(format_args!("radio {}: {warning}", source.name));
            }
            Event::Fault(fault) => {
                is_silent = matches!(fault, Fault::Silent(_));
                source.trouble.raise(log, fault);
            }
            _ => {}
        }
    }
}
