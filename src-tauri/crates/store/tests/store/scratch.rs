//! A home in a folder that goes with the test.

use roomkey_protocol::internal::{Failure, Home};
use roomkey_store::internal::{Config, ConfigFile};
use tempfile::TempDir;

pub struct Scratch {
    pub home: Home,
    pub folder: TempDir,
}

impl Scratch {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        Self {
            home: Home::at(folder.path()),
            folder,
        }
    }

    pub fn with_config(content: impl AsRef<[u8]>) -> Self {
        let scratch = Self::new();
        std::fs::write(scratch.home.config_file(), content).unwrap();
        scratch
    }

    pub fn load(&self) -> Result<Config, Failure> {
        ConfigFile::new(&self.home).load()
    }

    pub fn update(&self, change: impl FnOnce(&mut Config)) -> Result<Config, Failure> {
        ConfigFile::new(&self.home).update(|config| {
            change(config);
            Ok(())
        })
    }

    pub fn bytes(&self) -> Vec<u8> {
        std::fs::read(self.home.config_file()).unwrap()
    }

    pub fn text(&self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }
}
