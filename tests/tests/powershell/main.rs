//! Real PowerShell 7: as it is, and with the quoting and the encodings of Windows PowerShell 5.1.
#![cfg(unix)]

mod module;
mod printed;
mod rig;
