//! Text as people save it.

/// `text` in each form that Notepad and PowerShell save.
pub fn saved_forms(text: &str) -> [(&'static str, Vec<u8>); 6] {
    let marked = format!("\u{feff}{text}");
    let wide =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    [
        ("UTF-8", text.into()),
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16 LE", wide(text, u16::to_le_bytes)),
        ("UTF-16 BE", wide(text, u16::to_be_bytes)),
        ("UTF-16 LE with a mark", wide(&marked, u16::to_le_bytes)),
        ("UTF-16 BE with a mark", wide(&marked, u16::to_be_bytes)),
    ]
}
