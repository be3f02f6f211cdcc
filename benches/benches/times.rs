//! Times every workload: `cargo bench -p mbus-benches --bench times [FILTER]`.

use std::time::Duration;

use criterion::{Criterion, Throughput};

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    for mut workload in mbus_benches::workloads() {
        let (group, name) = workload.name.rsplit_once('/').unwrap_or(("other", &workload.name));
        let mut group = criterion.benchmark_group(group);
        group.throughput(Throughput::Elements(workload.count as u64));
        group.bench_function(name, |bencher| bencher.iter(&mut workload.run));
    }
    criterion.final_summary();
}
