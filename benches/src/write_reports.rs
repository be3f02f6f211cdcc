//! Reports.

use crate::Workload;

pub fn workloads(_frames: &[Vec<u8>]) -> Vec<Workload> {
    Vec::new()
}
