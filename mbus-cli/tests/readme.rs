//! The README shows what the tool really prints.

mod common;

#[test]
fn the_first_command_starts_as_the_readme_shows() {
    let root = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
    let readme = std::fs::read_to_string(format!("{root}/README.md")).unwrap();
    let arguments: Vec<_> =
        readme.lines().find_map(|line| line.strip_prefix("cargo run -q -- ")).unwrap().split(' ').collect();
    let output = common::command(&arguments).current_dir(root).output().unwrap();
    assert!(output.status.success());
    let shown = readme.split_once("```text\n").unwrap().1.split_once("```").unwrap().0;
    assert!(shown.contains("kWh") && String::from_utf8(output.stdout).unwrap().starts_with(shown));
}
