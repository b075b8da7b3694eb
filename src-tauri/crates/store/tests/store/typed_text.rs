use roomkey_protocol::internal::Code;
use roomkey_store::internal::{check_profile_name, decode_text};
use roomkey_tests::text::saved_forms;

#[test]
fn every_saved_form_decodes_to_the_same_text() {
    for text in ["k", " pa\\ss wörd€𝄞 \r\n", ""] {
        for (form, bytes) in saved_forms(text) {
            assert_eq!(decode_text(&bytes).unwrap(), text, "{form}");
        }
    }
}

#[test]
fn a_doubled_byte_order_mark_is_dropped() {
    assert_eq!(
        decode_text("\u{feff}\u{feff}key".as_bytes()).unwrap(),
        "key"
    );
}

#[test]
fn undecodable_input_is_refused_without_being_quoted() {
    let utf32: Vec<u8> = "\u{feff}hunter"
        .chars()
        .flat_map(|c| u32::from(c).to_le_bytes())
        .collect();
    for bytes in [
        &b"hunter\xe9"[..],
        b"hunter2\0",
        b"\xff\xfeh\0u",
        b"\xff\xfe\0\xd8h\0",
        &utf32,
    ] {
        let failure = decode_text(bytes).unwrap_err();
        assert_eq!(failure.cause, "The input is not UTF-8 or UTF-16 text.");
    }
}

#[test]
fn a_profile_name_is_trimmed_and_may_be_any_visible_text() {
    assert_eq!(
        check_profile_name(" R&D <b>größe</b>\r\n").unwrap(),
        "R&D <b>größe</b>"
    );
}

#[test]
fn a_name_that_cannot_be_shown_or_passed_to_a_command_is_refused() {
    for name in [
        "",
        "  ",
        "a\nb",
        "\x1b[2J",
        "a\u{202e}b",
        "--all",
        &"x".repeat(65),
    ] {
        assert_eq!(
            check_profile_name(name).unwrap_err().code,
            Code::BadProfileName,
            "{name:?}"
        );
    }
}
