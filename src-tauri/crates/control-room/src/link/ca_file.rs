//! Reads a CA file in the forms that Windows, browsers and OpenSSL export.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use roomkey_protocol::words::printable;
use roomkey_protocol::{Code, Failure};
use rustls::RootCertStore;
use rustls::pki_types::CertificateDer;

const SIZE_LIMIT: u64 = 4 << 20;
const SEQUENCE: u8 = 0x30;
const FIRST_OPTIONAL_FIELD: u8 = 0xa0;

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
    // Base64 is ASCII, so dropping every other byte undoes UTF-16 and byte-order marks alike.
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

/// The certificates of a `.p7b` chain: ContentInfo { type, [0] SignedData { .., [0] certificates } }.
fn in_pkcs7(der: &[u8]) -> Option<Vec<&[u8]>> {
    let child = |parent, tag| elements(parent).find(|e| e.tag == tag).map(|e| e.content);
    let signed_data = child(
        child(child(der, SEQUENCE)?, FIRST_OPTIONAL_FIELD)?,
        SEQUENCE,
    )?;
    let list = child(signed_data, FIRST_OPTIONAL_FIELD)?;
    Some(elements(list).map(|element| element.whole).collect())
}

/// PKCS #12 opens with its version, 3.
fn is_pkcs12(der: &[u8]) -> bool {
    elements(der)
        .next()
        .is_some_and(|outer| outer.content.starts_with(&[2, 1, 3]))
}

struct Element<'a> {
    tag: u8,
    content: &'a [u8],
    whole: &'a [u8],
}

fn elements(mut der: &[u8]) -> impl Iterator<Item = Element<'_>> {
    std::iter::from_fn(move || {
        let (start, length) = match *der.get(1)? {
            short @ 0..=0x7f => (2, usize::from(short)),
            long @ 0x81..=0x83 => {
                let start = 2 + usize::from(long - 0x80);
                let digits = der.get(2..start)?.iter();
                (start, digits.fold(0, |sum, &d| sum << 8 | usize::from(d)))
            }
            _ => return None,
        };
        let (whole, rest) = der.split_at_checked(start + length)?;
        der = rest;
        Some(Element {
            tag: whole[0],
            content: &whole[start..],
            whole,
        })
    })
}
