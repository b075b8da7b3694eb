//! The few fields of a 64-bit Windows program file that the tests look at or change.

use std::fs;
use std::path::Path;

const BUILT_IN: &[u8] = b"Wine builtin DLL";

/// The little-endian number of `size` bytes at `at`.
fn number(bytes: &[u8], at: usize, size: usize) -> usize {
    let digits = bytes[at..at + size].iter().rev();
    digits.fold(0, |sum, digit| sum << 8 | usize::from(*digit))
}

fn header(bytes: &[u8]) -> usize {
    number(bytes, 0x3c, 4)
}

/// It decides whether a program gets a console.
pub fn subsystem(program: &Path) -> u8 {
    let bytes = fs::read(program).unwrap();
    bytes[header(&bytes) + 92]
}

/// Rewrites one of Wine's libraries so that its functions are found by name and not by number.
pub fn hide_ordinals(library: &Path) {
    let mut bytes = fs::read(library).unwrap();
    let header = header(&bytes);
    let exports = number(&bytes, header + 136, 4);
    let first_section = header + 24 + number(&bytes, header + 20, 2);
    let (address, offset) = (0..number(&bytes, header + 6, 2))
        .map(|index| first_section + 40 * index)
        .map(|at| (number(&bytes, at + 12, 4), number(&bytes, at + 20, 4)))
        .rfind(|(address, _)| *address <= exports)
        .unwrap();
    let first_ordinal = offset + exports - address + 16;
    bytes[first_ordinal..][..4].copy_from_slice(&1000_u32.to_le_bytes());

    // With this mark, Wine would load its own copy in place of the file.
    let mark = &mut bytes[0x40..][..BUILT_IN.len()];
    assert_eq!(mark, BUILT_IN);
    mark.fill(0);
    // A new file, in case the old one is a link to Wine's own.
    fs::remove_file(library).unwrap();
    fs::write(library, bytes).unwrap();
}
