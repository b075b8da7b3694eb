//! Finds parts of DER containers that rustls does not open. It verifies nothing.

const SEQUENCE: u8 = 0x30;
const FIRST_OPTIONAL_FIELD: u8 = 0xa0;

/// The key of an X.509 v1 certificate, which has no version field:
/// Certificate { { serial, algorithm, issuer, validity, subject, key }, .. }.
pub(super) fn key_of_v1_certificate(der: &[u8]) -> Option<&[u8]> {
    let signed = elements(elements(der).next()?.content).next()?;
    let mut fields = elements(signed.content);
    fields
        .next()
        .filter(|first| first.tag != FIRST_OPTIONAL_FIELD)?;
    fields.nth(4).map(|key| key.whole)
}

/// The certificates of a `.p7b` chain: ContentInfo { type, [0] SignedData { .., [0] certificates } }.
pub(super) fn in_pkcs7(der: &[u8]) -> Option<Vec<&[u8]>> {
    let child = |parent, tag| elements(parent).find(|e| e.tag == tag).map(|e| e.content);
    let signed_data = child(
        child(child(der, SEQUENCE)?, FIRST_OPTIONAL_FIELD)?,
        SEQUENCE,
    )?;
    let list = child(signed_data, FIRST_OPTIONAL_FIELD)?;
    Some(elements(list).map(|element| element.whole).collect())
}

/// PKCS #12 opens with its version, 3.
pub(super) fn is_pkcs12(der: &[u8]) -> bool {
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
