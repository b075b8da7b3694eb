//! Reads a CA file in the forms that Windows, browsers and OpenSSL export.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use roomkey_protocol::internal::{Code, Failure};
use roomkey_protocol::words::printable;
use rustls::RootCertStore;
use rustls::pki_types::CertificateDer;

use super::der::{in_pkcs7, is_pkcs12};

const SIZE_LIMIT: u64 = 4 << 20;

pub(crate) fn read_ca_file(path: &Path) -> Result<Vec<CertificateDer<'static>>, Failure> {
    read(path)
        .and_then(|bytes| certificates(&bytes))
        .map_err(|problem| {
            Failure::new(
                Code::BadCaFile,
                format!("The CA file {} {problem}.", printable(&path.to_string_lossy())),
                "Choose the CA's certificate, exported without its private key (.cer, .crt, .pem or .p7b).",
            )
        })
}

/// Whether other programs, such as curl, can read this CA file as it is.
pub fn is_plain_pem(path: &Path) -> bool {
    const START: &[u8] = b"-----BEGIN CERTIFICATE-----";
    read(path).is_ok_and(|bytes| {
        bytes
            .split(|it| *it == b'\n')
            .any(|line| line.starts_with(START))
    })
}

fn read(path: &Path) -> Result<Vec<u8>, &'static str> {
    let explain = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => "does not exist",
        ErrorKind::PermissionDenied => "may not be read by this user",
        _ => "cannot be read",
    };
    // Opening a pipe would block for ever.
    if !path.metadata().map_err(explain)?.is_file() {
        return Err("is not a file");
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes))
        .map_err(explain)?;
    match bytes.len() as u64 {
        0 => Err("is empty"),
        1..=SIZE_LIMIT => Ok(bytes),
        _ => Err("is larger than 4 MB"),
    }
}

fn certificates(bytes: &[u8]) -> Result<Vec<CertificateDer<'static>>, &'static str> {
    // Base64 is ASCII, so dropping NULs and non-ASCII bytes undoes UTF-16 and byte-order marks
    // alike.
    let text: String = bytes
        .iter()
        .filter(|byte| (1..0x80).contains(*byte))
        .map(|&byte| char::from(byte))
        .collect();
    let blocks = if text.contains("-----BEGIN") {
        pem_blocks(&text)?
    } else {
        vec![decode(&text).unwrap_or_else(|| bytes.to_vec())]
    };
    let found: Vec<CertificateDer> = blocks
        .iter()
        .flat_map(|block| in_pkcs7(block).unwrap_or_else(|| vec![block]))
        .map(|der| der.to_vec().into())
        .collect();
    let usable = |der: &CertificateDer| RootCertStore::empty().add(der.clone()).is_ok();
    if !found.is_empty() && found.iter().all(usable) {
        Ok(found)
    } else if !found.is_empty() && text.contains("-----BEGIN") {
        Err(DAMAGED)
    } else if text.contains("PRIVATE KEY") {
        Err("holds a private key and no certificate")
    } else if is_pkcs12(bytes) {
        Err("is a .pfx or .p12 key store")
    } else {
        Err("holds no certificate")
    }
}

const DAMAGED: &str = "holds a certificate that is damaged or cut short";

fn pem_blocks(text: &str) -> Result<Vec<Vec<u8>>, &'static str> {
    text.split("-----BEGIN")
        .skip(1)
        .filter_map(|block| block.split_once("-----"))
        .filter(|(label, _)| matches!(label.trim(), "CERTIFICATE" | "X509 CERTIFICATE" | "PKCS7"))
        .map(|(_, rest)| decode(rest.split_once("-----END")?.0))
        .collect::<Option<_>>()
        .ok_or(DAMAGED)
}

fn decode(base64: &str) -> Option<Vec<u8>> {
    let joined: String = base64.split_whitespace().collect();
    BASE64_STANDARD.decode(joined).ok()
}
