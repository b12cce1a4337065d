use super::{MOON, Syntax, assert_refused};

#[test]
fn the_closer_repeats_the_tag_of_the_opener() {
    Syntax::new(MOON).check(&[
        ("a = [[]]", r#"[Set("a", "")]"#),
        ("a = [==[x]]]=]y]===]]==]", r#"[Set("a", "x]]]=]y]===]")]"#),
        ("a = [[\n\nx\\n -- y]]", r#"[Set("a", "\nx\\n -- y")]"#),
        ("a = b[c[1]]", r#"[Set("a", Index("b", Index("c", "1")))]"#),
        ("--[=[ ]]\n ]=] a = 1 --[ b\n--[= c\n--[[]]", r#"[Set("a", "1")]"#),
        ("a = [=[x]]", "1:5: this text has no closing `]=]`"),
        ("a = 1 --[==[x]=]", "1:7: this comment has no closing `]==]`"),
    ]);
}

#[test]
fn raw_strings_and_here_documents() {
    Syntax::new(
        r####"start S skip /\s+/ S = I* I = Raw I = Here I = Triple
        token Raw = /r(#*)"/ until "\"" tag
        token Here = /<<([A-Z]+)\n/ until line tag
        token Triple = /'''/ until "'''""####,
    )
    .check(&[
        (r###"r"a" r##"b"#"##"###, r##"["a", "b\"#"]"##),
        ("<<END\nxEND\nENDx\nEND\n<<A\nA", r#"["xEND\nENDx\n", ""]"#),
        ("'''a''b'''", r#"["a''b"]"#),
        ("<<END\n END\n", "1:1: this text has no closing `END`"),
    ]);
}

#[test]
fn a_token_of_bytes_has_a_character_for_each() {
    let moon = Syntax::new(MOON);
    let cases: [(&str, &[u8]); 5] = [
        (r"\x41\200\0011", b"A\xC8\x011"),
        ("a\\z \n b\\\nc", b"ab\nc"),
        (r"é\u{e9}\u{41}", "ééA".as_bytes()),
        (r"\u{20AC}\u{1F600}", "€😀".as_bytes()),
        (r"\u{D800}\u{7FFFFFFF}", b"\xED\xA0\x80\xFD\xBF\xBF\xBF\xBF\xBF"),
    ];
    for (written, bytes) in cases {
        let text: String = bytes.iter().copied().map(tenter_source::byte_character).collect();
        assert_eq!(moon.read(&format!("a = \"{written}\"")), format!("[Set(\"a\", {text:?})]"));
    }
    moon.check(&[
        (r#"a = "x\256""#, "1:7: this escape names no byte; the largest is 255"),
        (r#"a = "\u{80000000}""#, "1:6: this escape names no character"),
    ]);
}

#[test]
fn a_comment_can_be_for_the_first_line_only() {
    Syntax::new(MOON).check(&[("#!lua\na =\n#b", r#"[Set("a", Length("b"))]"#)]);
}

#[test]
fn faulty_declarations() {
    assert_refused("token T = /a=*/ until tag", "`tag` needs one group");
    assert_refused("token T = /b?r(#*)/ until tag", "of a fixed length");
    assert_refused("token T = /(a)(b)/ until tag", "`tag` needs one group");
    assert_refused("token T = /a/ until start T", "expected the closer");
    assert_refused("comment /a/ start T", "expected `until`");
    assert_refused("start T token T = /a/ escape T /a/ = utf8 16 0", "only a token of `bytes`");
}
