//! The README shows what the tool really prints.

mod common;

#[test]
fn the_first_command_prints_what_the_readme_shows() {
    let root = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
    let readme = std::fs::read_to_string(format!("{root}/README.md")).unwrap();
    let arguments: Vec<_> =
        readme.lines().find_map(|line| line.strip_prefix("cargo run -q -- ")).unwrap().split(' ').collect();
    let output = common::command(&arguments).current_dir(root).output().unwrap();
    assert!(output.status.success());
    assert!(readme.contains(&format!("```text\n{}```", String::from_utf8(output.stdout).unwrap())));
}
