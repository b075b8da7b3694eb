use std::fs;

use roomkey_tests::office::Office;
use roomkey_tests::programs::Outcome;

pub const MODULES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../packaging/powershell");

pub const AS_IT_IS: &str = "";
pub const AS_VERSION_5: &str = "
    $global:PSNativeCommandArgumentPassing = 'Legacy'
    [Console]::OutputEncoding = [Text.Encoding]::GetEncoding(437)
    $global:OutputEncoding = [Text.Encoding]::ASCII";
/// As under AppLocker.
pub const CONSTRAINED: &str = "$ExecutionContext.SessionState.LanguageMode = 'ConstrainedLanguage'";

/// Runs a script file as a user would. It fails if the last program in it did.
pub fn pwsh(office: &Office, mode: &str, script: &str) -> Outcome {
    let program = std::env::var_os("ROOMKEY_PWSH").expect("run `cargo xtask test-powershell`");
    fs::write(office.folder.join("script.ps1"), script).unwrap();
    let start = format!(
        "$ErrorView = 'NormalView'; $PSStyle.OutputRendering = 'PlainText'\n{mode}
         $ErrorActionPreference = 'Stop'; ./script.ps1 | Out-String -Width 200; exit $LASTEXITCODE"
    );
    let mut command = office.command(&program);
    command
        .env("PSModulePath", MODULES)
        .env("POWERSHELL_TELEMETRY_OPTOUT", "1")
        .env("POWERSHELL_UPDATECHECK", "Off")
        .args(["-NoProfile", "-NonInteractive", "-Command", &start]);
    Outcome::of(&mut command, "")
}
