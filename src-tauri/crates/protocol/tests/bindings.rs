//! Keeps the window's TypeScript types the same as the Rust ones.

use std::{collections::BTreeMap, env, fs, path::Path};

use roomkey_protocol::internal::{Answer, Command, ShellInfo, ShellRequest};
use ts_rs::{Config, TS, TypeVisitor};

const UPDATE: &str = "ROOMKEY_UPDATE_BINDINGS=1 cargo test --workspace --test bindings";

/// The declaration of each type visited and of every type it mentions, by name.
struct Declarations {
    config: Config,
    found: BTreeMap<String, String>,
}

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        if T::output_path().is_none() {
            return;
        }
        let docs = T::docs().unwrap_or_default();
        let text = format!("{docs}export {}\n", T::decl(&self.config));
        if self.found.insert(T::ident(&self.config), text).is_none() {
            T::visit_dependencies(self);
        }
    }
}

fn typescript() -> String {
    let mut declarations = Declarations {
        // JSON delivers plain numbers, never a `bigint`.
        config: Config::new().with_large_int("number"),
        found: BTreeMap::new(),
    };
    declarations.visit::<Command>();
    declarations.visit::<Answer>();
    declarations.visit::<ShellRequest>();
    declarations.visit::<ShellInfo>();
    let body = Vec::from_iter(declarations.found.into_values()).join("\n");
    format!("// Generated from the roomkey-protocol crate by:\n// {UPDATE}\n\n{body}")
        .replace(" \n", "\n")
}

#[test]
fn the_windows_types_match_the_rust_types() {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../ui/src/protocol.ts");
    let wanted = typescript();
    if env::var_os("ROOMKEY_UPDATE_BINDINGS").is_some() {
        fs::write(&file, &wanted).unwrap();
    }
    assert!(
        fs::read_to_string(&file).unwrap() == wanted,
        "ui/src/protocol.ts is out of date. Run: {UPDATE}"
    );
}
