//! KWallet and KeePassXC as the Secret Service.

use std::fs::File;

use anyhow::Result;
use zbus::zvariant::OwnedObjectPath;

use super::{Desktop, eventually};
use crate::programs::Outcome;

const SECRETS: &str = "org.freedesktop.secrets";
const PASSWORD: &str = "desktop";

/// KeePassXC serves only the group that this custom field names.
const DATABASE: &str = "<KeePassFile><Meta><DatabaseName>Rig</DatabaseName><CustomData><Item>\
    <Key>FDO_SECRETS_EXPOSED_GROUP</Key><Value>{00000000-0000-0000-0000-000000000001}</Value>\
    </Item></CustomData></Meta><Root><Group><UUID>AAAAAAAAAAAAAAAAAAAAAQ==</UUID><Name>Root</Name>\
    </Group></Root></KeePassFile>";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wallet {
    KWallet,
    KeePassXc,
}

impl Desktop {
    /// KeePassXC starts with an open database, and KWallet with no wallet.
    pub fn start_wallet(&self, wallet: Wallet) -> Result<()> {
        if wallet == Wallet::KWallet {
            self.write(
                "home/.config/kwalletrc",
                "[Wallet]\nFirst Use=false\nPrompt on Open=false\n",
            )?;
            let daemon = self.spawn(&mut self.command("kwalletd5"))?;
            return self.keep_service(SECRETS, daemon);
        }
        self.write(
            "home/.config/keepassxc/keepassxc.ini",
            "[General]\nConfigVersion=2\nUpdateCheckMessageShown=true\n[FdoSecrets]\nEnabled=true\n\
             ConfirmAccessItem=false\nConfirmDeleteItem=false\nShowNotification=false\n",
        )?;
        let (source, database) = (self.write("rig.xml", DATABASE)?, self.path("rig.kdbx"));
        let mut import = self.command("keepassxc-cli");
        import
            .args(["import", "-q", "-p", "-t", "100"])
            .arg(source)
            .arg(&database);
        Outcome::of(&mut import, format!("{PASSWORD}\n").repeat(2)).succeeds();
        let password = File::open(self.write("wallet-password", &format!("{PASSWORD}\n"))?)?;
        let mut command = self.command("keepassxc");
        let app = self.spawn_reading(command.arg("--pw-stdin").arg(database), password.into())?;
        self.keep_service(SECRETS, app)?;
        self.wait_for_lock(false)
    }

    /// Makes KWallet's first wallet, as a login does, and leaves it open.
    pub fn create_kwallet(&self) -> Result<()> {
        self.open_kwallet()?;
        self.kwallet()?.call_method("closeAllWallets", &())?;
        // KWallet serves a wallet that was made this way only after a restart.
        self.stop_service(SECRETS)?;
        self.start_wallet(Wallet::KWallet)?;
        self.unlock_wallet(Wallet::KWallet)
    }

    pub fn unlock_wallet(&self, wallet: Wallet) -> Result<()> {
        match wallet {
            Wallet::KWallet => {
                self.open_kwallet()?;
                // The wallet counts as locked until someone asks to unlock it, which then needs no
                // prompt.
                let collections = vec![self.default_collection()?];
                let (_, prompt): (Vec<OwnedObjectPath>, OwnedObjectPath) =
                    self.secret_service()?.call("Unlock", &(collections,))?;
                let prompt = self.proxy(SECRETS, &prompt, "org.freedesktop.Secret.Prompt")?;
                prompt.call_method("Prompt", &("",))?;
            }
            Wallet::KeePassXc => {
                let file = self.path("rig.kdbx").to_string_lossy().into_owned();
                self.keepassxc()?
                    .call_noreply("openDatabase", &(file, PASSWORD))?;
            }
        }
        self.wait_for_lock(false)
    }

    pub fn lock_wallet(&self, wallet: Wallet) -> Result<()> {
        match wallet {
            Wallet::KWallet => self.kwallet()?.call_noreply("closeAllWallets", &())?,
            Wallet::KeePassXc => self.keepassxc()?.call_noreply("lockAllDatabases", &())?,
        }
        self.wait_for_lock(true)
    }

    /// Says no to a prompt to unlock, if one is on screen. Returns whether one was.
    pub fn dismiss_unlock_prompt(&self) -> Result<bool> {
        let prompt = || {
            self.window("Unlock Database")
                .or_else(|| self.window("KDE Wallet Service"))
        };
        let Some(shown) = prompt() else {
            return Ok(false);
        };
        self.focus(&shown)?;
        self.press("Escape")?;
        std::thread::sleep(std::time::Duration::from_millis(500));
        Ok(true)
    }

    fn open_kwallet(&self) -> Result<()> {
        let password_hash = vec![7_u8; 56];
        self.kwallet()?
            .call_method("pamOpen", &("kdewallet", password_hash, 0))?;
        Ok(())
    }

    fn kwallet(&self) -> Result<zbus::blocking::Proxy<'static>> {
        self.proxy("org.kde.kwalletd5", "/modules/kwalletd5", "org.kde.KWallet")
    }

    fn keepassxc(&self) -> Result<zbus::blocking::Proxy<'static>> {
        let name = "org.keepassxc.KeePassXC.MainWindow";
        self.proxy(name, "/keepassxc", name)
    }

    fn wait_for_lock(&self, wanted: bool) -> Result<()> {
        eventually("the wallet's lock", || {
            let path = self.default_collection().ok()?;
            let collection = self
                .proxy(SECRETS, &path, "org.freedesktop.Secret.Collection")
                .ok()?;
            (collection.get_property("Locked") == Ok(wanted)).then_some(())
        })
    }
}
