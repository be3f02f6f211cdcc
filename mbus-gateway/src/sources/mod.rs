//! Where telegrams come from. Each source has a thread, so that a dead one holds up no other.

mod bus;
mod command;
mod stick;

use std::sync::mpsc::SyncSender;

use crate::{config::Input, gateway::Gateway, intake::Arrival};

/// Runs the source with this index among the gateway's, until the gateway stops.
pub fn run(gateway: &Gateway, source: usize, intake: &SyncSender<Arrival>) {
    let Some(radio) = source.checked_sub(gateway.config.buses.len()) else {
        return bus::run(gateway, source, intake);
    };
    // The intake is gone only when the gateway stops.
    let pass_on = |telegram| _ = intake.send(Arrival::Radio { source, telegram });
    let source = &gateway.sources[source];
    match &gateway.config.radios[radio].input {
        Input::Stick { port, model, mode, baud } => {
            let listener = mbus_host::radio::Listener::new(port.clone(), *model);
            stick::run(gateway, source, listener.with_mode(*mode).with_baud_rate(*baud), pass_on);
        }
        Input::Command { program, arguments } => command::run(gateway, source, program, arguments, pass_on),
    }
}
