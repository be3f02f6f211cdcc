//! The work that is measured: for time by `benches/times.rs`, for instructions by `bin/instructions.rs`.

/// The README's example runs here, as this package is not published and has every crate at hand.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

/// So do those about firmware and manufacturers' payloads.
#[cfg(doctest)]
#[doc = include_str!("../../docs/firmware.md")]
#[doc = include_str!("../../docs/extending.md")]
#[doc = include_str!("../../docs/vendors.md")]
struct Manual;

pub mod callgrind;
pub mod corpus;
mod decode;
mod open;
mod read_reports;
mod write_reports;

/// Some work, and how many records, telegrams or values one run of it handles.
pub struct Workload {
    pub name: String,
    pub count: usize,
    pub unit: &'static str,
    pub run: Box<dyn FnMut()>,
}

impl Workload {
    pub fn new(
        name: impl Into<String>,
        count: usize,
        unit: &'static str,
        run: impl FnMut() + 'static,
    ) -> Self {
        Self { name: name.into(), count, unit, run: Box::new(run) }
    }
}

pub fn workloads() -> Vec<Workload> {
    let frames = corpus::wired_frames();
    [decode::workloads, open::workloads, write_reports::workloads, read_reports::workloads]
        .into_iter()
        .flat_map(|workloads| workloads(&frames))
        .collect()
}
