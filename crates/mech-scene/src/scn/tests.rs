//! Tests of the reader.

use mech_core::{Attribute, Child, Node, Result, Scene, Source, text};

use super::parse;

fn read(text: &str) -> Result<Scene> {
    parse(&Source::new("a.scn", text), &[])
}

/// Reads the first of `files`, from a folder that holds them all.
fn read_files(files: &[(impl AsRef<str>, impl AsRef<str>)]) -> Result<Scene> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("Objects")).unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name.as_ref()), text.as_ref()).unwrap();
    }
    crate::read(folder.path().join(files[0].0.as_ref()), &[])
}

/// The tree on one line, as `name(attributes){Type:name(attributes) ...}`.
fn outline(node: &Node) -> String {
    let list = |attributes: &[Attribute]| {
        attributes
            .iter()
            .map(|it| format!("{}={}", it.name, it.value))
            .collect::<Vec<_>>()
            .join(",")
    };
    let children = node.children.iter().map(|child| match child {
        Child::Node(node) => outline(node),
        Child::Object(it) => format!("{}:{}({})", it.type_name, it.name, list(&it.attributes)),
    });
    format!(
        "{}({}){{{}}}",
        node.name,
        list(&node.attributes),
        children.collect::<Vec<_>>().join(" ")
    )
}

#[test]
fn every_spelling_gives_the_same_tree() {
    for text in [
        r#"<Node name="r"><A name="a" x="1&lt;2 &amp; &#233;>"/></Node>"#,
        r#"<?xml version="1.0"?><!DOCTYPE s><!-- a -- b --><Node name='r'><A name="a"x = '1<2 & é>'></A></Node >"#,
        r#"<Node name="r"><Object type="A" name="a" _x="0" NOx="0" x="1<2 & é>"/></Node>"#,
        r#"<Node name="r"><A name="a"><Attribute type="x"><Data value="1<2 & é>"/></Attribute></A></Node>"#,
    ] {
        let scene = read(text).unwrap();
        assert_eq!(outline(&scene.root), "r(){A:a(x=1<2 & é>)}");
        assert!(scene.warnings.is_empty(), "{text}");
    }
}

#[test]
fn each_attribute_knows_its_line() {
    let scene = read("<!--\n-->\n<Node>\n<A x='1\n2'\n y='3'/></Node>").unwrap();
    let Child::Object(object) = &scene.root.children[0] else { panic!("no component") };
    let lines = object.attributes.iter().map(|it| it.location.as_ref().unwrap().line());
    assert_eq!(lines.collect::<Vec<_>>(), [4, 6]);
}

#[test]
fn broken_text_is_refused_at_its_line() {
    for (text, expected) in [
        ("<Node>\n<A>\n</Node>", "a.scn:2: <A> is not closed"),
        ("<Node>\n<A/>", "a.scn:1: <Node> is not closed"),
        ("<Node>\n<A\nx=1/></Node>", "a.scn:3: in <A>, a value has no quotes"),
        ("<Node>\n<A x='1/></Node>", "a.scn:2: the XML is broken"),
        ("<Node>\n<A x='1'\nx='2'/></Node>", "a.scn:3: attribute x: <A> gives it twice"),
        ("<Node><A>\n<B/></A></Node>", "a.scn:2: <B> stands inside"),
        ("<Node>\n<include/></Node>", "a.scn:2: <include> has no href"),
        ("<Node>\n<include href='nowhere.xml'/></Node>", "a.scn:2: cannot find"),
        ("<A/>", "a.scn:1: the root is <A>"),
        ("", "a.scn: the file holds no XML"),
    ] {
        let error = read(text).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn what_is_left_out_is_never_left_out_in_silence() {
    let scene = read("<node>\n A x='1'/>\n</node>\n<B/>").unwrap();
    let mut lines: Vec<_> =
        scene.warnings.iter().map(|it| it.location.as_ref().unwrap().line()).collect();
    lines.sort_unstable();
    assert_eq!(lines, [1, 2, 4]);
}

#[test]
fn includes_override_group_and_merge() {
    let main = r#"<Node name="r"><B name="b" x="0"/>
        <include href="PART.xml" name="left" x="5" b__y="6" z="7"/>
        <include href="Objects\Box.xml" x="8"/> <Box x="9"/> <include href="merge.xml"/></Node>"#;
    let scene = read_files(&[
        ("main.scn", main),
        ("part.xml", r#"<Node name="p"><A y="1"/><B name="b" y="1"/><Box x="2"/></Node>"#),
        ("Objects/Box.xml", r#"<Node name="Group"><C x="1"/></Node>"#),
        ("merge.xml", r#"<Node name="_Merge_" dt="2"><B name="b" y="3"/><D/></Node>"#),
    ])
    .unwrap();
    assert_eq!(
        outline(&scene.root),
        "r(dt=2){B:b(x=0,y=3) left(){A:(y=1) B:b(y=6) C:(x=5)} C:(x=8) C:(x=9) D:()}"
    );
    assert_eq!(
        scene.warnings.iter().map(|it| it.attribute.as_deref()).collect::<Vec<_>>(),
        [Some("z")]
    );
}

#[test]
fn nesting_and_includes_are_bounded() {
    let nested = |depth| read(&("<Node>".repeat(depth) + &"</Node>".repeat(depth)));
    assert!(nested(256).is_ok());
    assert!(nested(257).unwrap_err().to_string().contains("nested more than 256"));
    let attributes: String = (0..=1000).map(|i| format!(" a{i}=''")).collect();
    assert!(
        read(&format!("<Node{attributes}/>")).unwrap_err().to_string().contains("1000 attributes")
    );
    let chain = |length: usize, copies: usize, last: &str| {
        let include = |i: usize| format!("<include href='{}.xml'/>", i + 1).repeat(copies);
        let file = |i| {
            (
                format!("{i}.xml"),
                format!("<Node>{}</Node>", if i < length { include(i) } else { last.into() }),
            )
        };
        read_files(&(0..=length).map(file).collect::<Vec<_>>())
    };
    assert!(chain(32, 1, "").is_ok());
    assert!(chain(33, 1, "").unwrap_err().to_string().contains("includes are nested"));
    assert!(chain(12, 10, "").unwrap_err().to_string().contains("expand to more than"));
    assert!(
        chain(2, 1, "<include href='./1.xml'/>")
            .unwrap_err()
            .to_string()
            .contains("includes itself")
    );
}

#[test]
fn fuzz_scenes() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("g.xml"), "<Node name='Group'><A name='a' x='1'/></Node>")
        .unwrap();
    let sample = "<?xml version='1.0'?>\n<Node name=\"r\" dt='1'><!-- c --><CollisionPipeline/>\n\
        <include href='g.xml' a__x='&lt;é'/><Node name='n'><SphereCollisionModel group='1 2'/>\n\
        <Object type='B'><Attribute type='x'><Data value='1'/></Attribute></Object></Node></Node>";
    let words = [
        "<Node>",
        "</Node>",
        "<![CDATA[",
        "<!DOCTYPE ",
        "&#x",
        "\"",
        "é",
        "\u{feff}",
        " name='_Merge_'",
        "/>",
    ];
    mech_core::fuzz::run(&[sample], &words, 5000, |bytes| {
        let source = Source::new(folder.path().join("mutant.scn"), text::decode(bytes));
        let outcome =
            parse(&source, &[]).and_then(|mut scene| crate::screen(&mut scene, Default::default()));
        if let Err(error) = outcome {
            let line = error.diagnostics()[0].location.as_ref().expect("a place").line();
            assert!(line <= source.text().split('\n').count() && !error.to_string().is_empty());
        }
    });
}
