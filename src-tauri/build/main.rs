//! Builds the window's page, which the program embeds, and then Tauri's own resources.

mod ui;

fn main() {
    match ui::build() {
        Ok(()) => tauri_build::build(),
        Err(problem) => println!("cargo::error={problem}"),
    }
}
