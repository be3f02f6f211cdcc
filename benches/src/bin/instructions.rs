//! Counts the instructions of every workload: `cargo run --release -p mbus-benches --bin instructions [FILTER]`.

use std::env;

use mbus_benches::{Workload, callgrind, workloads};

#[inline(never)]
fn measured(workload: &mut Workload) {
    (workload.run)();
    // Without something after it, the call would be a jump, and callgrind would miss its end.
    std::hint::black_box(workload);
}

fn main() {
    let arguments: Vec<_> = env::args().skip(1).collect();
    if let [flag, name] = &arguments[..]
        && flag == "--run"
    {
        let mut workload =
            workloads().into_iter().find(|workload| workload.name == *name).expect("a workload's name");
        (workload.run)();
        return measured(&mut workload);
    }
    let (program, filter) = (env::current_exe().unwrap(), arguments.first().map_or("", String::as_str));
    for Workload { name, count, unit, .. } in
        workloads().into_iter().filter(|workload| workload.name.contains(filter))
    {
        let total = callgrind::instructions([
            "--toggle-collect=instructions::measured",
            program.to_str().unwrap(),
            "--run",
            &name,
        ]);
        println!("{name:40} {:>8} instructions a {unit} ({count} {unit}s)", total / count as u64);
    }
}
