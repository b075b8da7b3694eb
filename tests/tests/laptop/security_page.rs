//! docs/reference/security.md names a test for each promise, and a promise must not outlive its test.

use std::path::Path;

use crate::rig::files_in;

#[test]
fn every_test_that_the_security_page_names_exists() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let sources: String = ["src-tauri", "tests/tests"]
        .iter()
        .flat_map(|folder| files_in(&root.join(folder)))
        .filter(|file| file.extension().is_some_and(|extension| extension == "rs"))
        .map(|file| std::fs::read_to_string(file).unwrap())
        .collect();
    let page = std::fs::read_to_string(root.join("docs/reference/security.md")).unwrap();
    let last_cells = page
        .lines()
        .filter_map(|line| Some(line.strip_suffix("` |")?.rsplit_once("| `")?.1));
    let mut names: Vec<&str> = last_cells.flat_map(|cell| cell.split("`, `")).collect();
    assert!(names.len() > 40, "{names:?}");
    names.retain(|name| !sources.contains(&format!("fn {name}()")));
    assert_eq!(names, [""; 0]);
}
