//! Topology files as people save them.

use std::path::Path;

use bmlrp_sim::network::Network;
use bmlrp_sim::topology::{self, MAX_FILE_BYTES};

fn parse(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Network, String> {
    topology::parse(Path::new(name), bytes.into(), 1).map_err(|error| error.to_string())
}

/// The links as `a-b`, then the nodes that have none.
fn describe(bytes: impl Into<Vec<u8>>) -> String {
    let network = match parse("net", bytes) {
        Ok(network) => network,
        Err(error) => return error,
    };
    let label = |node: u32| network.labels[node as usize].to_string();
    let links = network
        .links
        .iter()
        .map(|&(a, b)| format!("{}-{}", label(a), label(b)));
    let is_alone = |&node: &u32| network.links.iter().all(|&(a, b)| a != node && b != node);
    let alone = (0..network.ids.len() as u32).filter(is_alone).map(label);
    links.chain(alone).collect::<Vec<_>>().join(" ")
}

fn graphml(body: &str) -> String {
    let key = r#"<key id="d0" for="node" attr.name="bits" attr.type="string"/>"#;
    let namespace = r#"xmlns="http://graphml.graphdrawing.org/xmlns""#;
    format!(
        "<?xml version=\"1.0\"?>\n<graphml {namespace}>{key}\n<graph>\n{body}\n</graph></graphml>"
    )
}

#[test]
fn every_spelling_of_an_edge_list_gives_the_same_network() {
    for text in [
        "1 2\n2 3",
        "  1   2 \n\n\t2\t3\t\n\n",
        "1\t2\n2 3\n",
        "1,2\r\n2,3\r\n",
        "1;2\r2;3\r\x1a",
        "1 , 2\n2,\t3\n",
        "1,\t2\n2,\t3\n",
        "\"1\",\"2\"\n\"2\" , \"3\"\n",
        "1,2,\n,,\n2,3,\n",
        "2 3\n3 2\n1 2\n1 2\n2 2\n",
        "# a, b; \"c\n% d\n// e\n1 2 # f, g\n2 3 // h\n",
        "1 2 0.5\n2 3\n",
        "1 2 0,5\n2 3 1,5\n",
        "1;2;0,5\n2;3;1e-3\n",
        "1 2 1 1700000000\n2 3 1 1700000001\n",
        "1 2 wifi\n2 3 cable\n",
        "1 2 {}\n2 3 {'weight': 2, 'type': 'wifi'}\n",
        "source target\n1 2\n2 3\n",
        "a,b\n1,2\n2,3\n",
        "von;nach;Güte\n1;2;0,5\n2;3;1\n",
        "sep=;\nFrom;To\n1;2\n2;3\n",
        "Links of the mesh\n\nsource,target\n1,2\n2,3\n",
        "Id,Target,Source,Type\n7,2,1,Undirected\n8,3,2,Undirected\n",
        ",source,target\n0,1,2\n1,2,3\n",
        "\tsource\ttarget\n0\t1\t2\n1\t2\t3\n",
        "weight FromNodeId ToNodeId\n5 1 2\n6 2 3\n",
        "source,target\n1,2\n\u{feff}source,target\n2,3\n",
        "source,target,note\n1,2,\"two\nlines, # \"\"x\"\"\"\n2,3,5\" dish\n",
    ] {
        assert_eq!(describe(text), "1-2 2-3", "{text:?}");
    }
}

#[test]
fn names_are_kept_and_first_links_are_not_taken_for_headers() {
    for (text, expected) in [
        ("a b\nc d\n", "a-b c-d"),
        ("u v\nv w\n", "u-v v-w"),
        ("u v\n", "u-v"),
        ("node1 node2\nnode3 node4\n", "node1-node2 node3-node4"),
        ("node1,node2\nroof,barn\n", "barn-roof"),
        ("source target\ntarget sink\n", "sink-target source-target"),
        ("roof 1\n1 2\n", "1-2 1-roof"),
        ("one two tq\nroof barn 0.5\n", "barn-roof"),
        ("Old Town,Mast #2\n", "Mast #2-Old Town"),
        ("\"Old Town\" \"a \"\"b\"\"\"\n", "Old Town-a \"b\""),
        ("Berlin, Mitte\tBonn\n", "Berlin, Mitte-Bonn"),
        ("ip1 ip2\n10.0.0.1 10.0.0.2\n", "10.0.0.1-10.0.0.2"),
        ("007 08\n5 5\n", "007-08 5"),
        ("0 1 1\n1 0 1\n1 2 1\n", "0-1 1-2"),
    ] {
        assert_eq!(describe(text), expected, "{text:?}");
    }
}

#[test]
fn every_json_shape_gives_the_same_network() {
    for text in [
        r#"{"nodes": [{"id": 1}, {"id": "1"}, {"id": 2}], "type": "NetworkGraph",
            "links": [{"source": "1", "target": 2, "cost": 1}, {"source": 2, "target": 3}]}"#,
        r#"{"directed": true, "edges": [{"source": 2, "target": 1}, {"source": 2.0, "target": 3}]}"#,
        r#"{"nodes": [1, 2, 3], "links": [], "edges": [{"from": 1, "to": 2}, {"from": 3, "to": 2}]}"#,
        r#"[[1, 2], [2, 3, {"weight": 1}], [3, 3]]"#,
    ] {
        assert_eq!(describe(text), "1-2 2-3", "{text}");
    }
    assert_eq!(describe("[[[0, 0], [0, 1]]]"), "[0,0]-[0,1]");
    assert_eq!(
        describe(r#"{"nodes": [{"id": "roof", "bits": null}], "links": []}"#),
        "roof"
    );
    let long = "[[100000000000000000001, 100000000000000000002]]";
    assert_eq!(
        describe(long),
        "100000000000000000001-100000000000000000002"
    );
}

#[test]
fn graphml_is_read_with_groups_and_bits() {
    let text = graphml(
        r#"<edge source="a&amp;b" target="2"/><!-- <edge source="x" target="y"/> -->
           <node id="2"><data key="d0"> 011 </data></node>
           <node id="group"><graph><edge source="2" target="3"/></graph></node>"#,
    );
    assert_eq!(describe(format!("\n{text}")), "2-3 2-a&b group");
    assert_eq!(parse("net", text).unwrap().ids[0].bits(), 0b011 << 29);
}

#[test]
fn every_format_is_read_in_every_encoding() {
    let xml = graphml(r#"<edge source="Süd" target="Ost"/>"#);
    for text in ["Süd,Ost\r\n", r#"[["Süd", "Ost"]]"#, &xml] {
        for text in [text.to_owned(), format!("\u{feff}{text}")] {
            for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(to_bytes).collect();
                assert_eq!(describe(bytes), "Ost-Süd");
            }
            assert_eq!(describe(text), "Ost-Süd");
        }
    }
    let latin = xml.replace("?>", " encoding='ISO-8859-1'?>");
    assert_eq!(
        describe(Vec::from_iter(latin.chars().map(|c| c as u8))),
        "Ost-Süd"
    );
}

#[test]
fn errors_name_the_file_the_place_and_the_cause() {
    let nodes = |list: &str| format!("{{\"links\": [], \"nodes\": [\n{list}]}}");
    let check = |bytes: &[u8], expected: &str| {
        let error = parse("net", bytes)
            .map(|network| network.labels)
            .unwrap_err();
        assert!(
            error.starts_with(&format!("net: {expected}")),
            "{error}\nwanted {expected}"
        );
    };
    check(b"a b\nS\xfcd b\n", "line 2, column 2: not valid UTF-8");
    check(b"\xff\xfea\0 \0b", "line 1, column 3: not valid UTF-16LE");
    check(b"\x1f\x8b\x08", "the file is compressed with gzip");
    for (text, expected) in [
        (" \n", "the file is empty"),
        ("# nothing\n", "the file has no nodes"),
        ("source,target\n", "the file has no nodes"),
        ("1 2\0", "line 1, column 4: a zero byte"),
        (
            "1 2\r\n\r\n3\r\n",
            "line 3, column 1: a link needs two nodes",
        ),
        ("1,2\n,3\n", "line 2, column 1: a link needs two nodes"),
        ("1,2\n2,\"3\n", "line 2, column 3: this quote is not closed"),
        (
            "1\t2\t5\n\t3\t5\n",
            "line 2, column 1: a link needs two nodes",
        ),
        (
            "source,weight\n1,5\n",
            "line 1, column 1: cannot tell which columns",
        ),
        (
            "1,2\n#REF!,3\n",
            "line 2, column 1: '#REF!' stands for a missing value",
        ),
        (
            "a \u{e9}\nb e\u{301}\n",
            "line 2, column 1: 'e\u{301}' and '\u{e9}' may be one",
        ),
        (
            "1 07\n2 007\n",
            "line 2, column 1: '007' and '07' may be one",
        ),
        ("1,\"2\"x\n", "line 1, column 3: there is text after"),
        (
            "1 2\n2 3\n3, 4\n",
            "line 3, column 1: this line has a comma",
        ),
        (
            "1 2\t0.5\n",
            "line 1, column 1: '1 2' may be one node or two",
        ),
        (
            "1 2 3 4\n2 1\n",
            "line 2, column 1: 2 fields, but the first link has 4",
        ),
        (
            "Old Town New Town\n",
            "line 1, column 1: cannot tell which words",
        ),
        ("a -> b\n", "line 1, column 1: '->' is not a node"),
        (
            "from,to\nBonn,Berlin, Mitte\n",
            "line 2, column 1: 3 fields under a header of 2",
        ),
        (
            ",x,y\n0,5,6\n",
            "line 1, column 1: cannot tell which columns",
        ),
        (
            "1,2\n2.0,3\n",
            "line 2, column 1: '2.0' and '2' may be one node or two",
        ),
        (
            "0 1 1\n1 0 0\n1 0 0\n",
            "line 1, column 1: this is an adjacency matrix",
        ),
        (
            ",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n",
            "line 1, column 1: this is an adjacency matrix",
        ),
        ("graph g {\na -- b;\n}\n", "line 1, column 1: this is DOT"),
        ("Creator \"x\"\ngraph\n[\n", "line 1, column 1: this is GML"),
        ("*Vertices 2\n", "line 1, column 1: this is Pajek"),
        (
            "{\"links\": [\n[1, 2],\n]}",
            "line 3, column 1: not valid JSON",
        ),
        (
            "{\"links\": [\n{\"source\": 1}]}",
            "line 2, column 13: missing field `target`",
        ),
        (
            "{\"links\": [\n[1, null]]}",
            "line 2, column 5: a node's id must be",
        ),
        (
            "[\n[1]]",
            "line 2, column 1: a link in brackets holds two nodes",
        ),
        (
            "{\"nodes\": []}",
            "line 1, column 1: the top object has neither",
        ),
        (
            "{\"links\": [[1, 2]], \"edges\": [\n[1, 3]]}",
            "line 2, column 1: the file has both",
        ),
        (
            "{\"nodes\": [\"a\", \"b\"], \"links\": [\n[0, 1]]}",
            "line 2, column 1: the links seem",
        ),
        (
            &nodes(r#"{"name": "a"}"#),
            "line 2, column 1: a node has no \"id\"",
        ),
        (
            &nodes(r#"{"id": ""}"#),
            "line 2, column 1: a node's name is empty",
        ),
        (
            &nodes(r#"{"id": 1, "bits": 10}"#),
            "line 2, column 19: \"bits\" must be a string",
        ),
        (
            &nodes(r#"{"id": 1, "bits": "012"}"#),
            "line 2, column 1: node '1' has the bits '012'",
        ),
        (
            &nodes(&format!(r#"{{"id": 1, "bits": "{}"}}"#, "1".repeat(33))),
            "line 2, column 1: node '1' has 33 bits",
        ),
        (
            &nodes("{\"id\": 1, \"bits\": \"1\"},\n{\"id\": 2, \"bits\": \"10\"}"),
            "line 3, column 1: node '2' has the same identifier as node '1'",
        ),
        (
            &nodes("{\"id\": 1, \"bits\": \"1\"},\n{\"id\": 1, \"bits\": \"0\"}"),
            "line 3, column 1: node '1' was declared before with other bits",
        ),
        ("<html/>", "line 1, column 1: the top element is <html>"),
        ("<graphml>\n<graph>", "line 2, column 8: not valid XML"),
        (&graphml("<node id=1/>"), "line 4, column 10: not valid XML"),
        (
            &graphml("<edge source='1'/>"),
            "line 4, column 1: this <edge> has no target",
        ),
        (&graphml("<hyperedge/>"), "line 4, column 1: a <hyperedge>"),
        (
            &graphml("</graph><graph>"),
            "line 4, column 9: a second <graph>",
        ),
    ] {
        check(text.as_bytes(), expected);
    }
    assert!(parse("net.JSON", "404 not found")
        .unwrap_err()
        .contains("expected an object"));
}

#[test]
fn a_damaged_file_never_panics() {
    let xml =
        graphml(r#"<node id="é"><data key="d0">1</data></node><edge source="é" target="2"/>"#);
    let json = r#"{"nodes": [{"id": "é", "bits": "1"}], "links": [{"source": "é", "target": 2}]}"#;
    let inserts: Vec<char> = "\"\n\t ,;#{}[]<>/0é\u{a0}".chars().collect();
    let mut rng = fastrand::Rng::with_seed(1);
    for text in [
        "from,to\n\"é\",2,0.5 # é\n2,3\n",
        "é 2 0,5\n2\t3 {}\n",
        json,
        &xml,
    ] {
        for _ in 0..3000 {
            let mut characters: Vec<char> = text.chars().collect();
            for _ in 0..rng.u32(1..4) {
                let at = rng.usize(..characters.len());
                let insert = rng.bool().then(|| inserts[rng.usize(..inserts.len())]);
                characters.splice(at..at + rng.usize(0..2), insert);
            }
            match parse("net", String::from_iter(characters)) {
                Ok(network) => assert_eq!(network.ids.len(), network.labels.len()),
                Err(error) => assert!(error.starts_with("net: ")),
            }
        }
    }
}

#[test]
fn free_identifiers_follow_the_seed_and_avoid_fixed_ones() {
    let free = parse("net", "1 2\n2 3").unwrap().ids;
    let addresses: Vec<u32> = free.iter().map(|id| id.address().to_bits()).collect();
    assert_eq!(addresses, [0, 1, 2].map(|n| addresses[0] + n));
    assert_ne!(
        topology::parse(Path::new("net"), "1 2\n2 3".into(), 2)
            .unwrap()
            .ids,
        free
    );

    let taken = format!(r#"{{"id": 3, "bits": "{:032b}"}}"#, free[0].bits());
    let mixed = parse(
        "net",
        format!(r#"{{"nodes": [{taken}], "links": [[1, 2]]}}"#),
    );
    assert_eq!(mixed.unwrap().ids, [free[1], free[2], free[0]]);
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("sparse.txt");
    std::fs::File::create(&path)
        .unwrap()
        .set_len(MAX_FILE_BYTES + 1)
        .unwrap();
    let error = topology::read(&path, 1).unwrap_err().to_string();
    std::fs::remove_file(path).unwrap();
    assert!(
        error.ends_with("sparse.txt: the file is over the limit of 1 GiB"),
        "{error}"
    );
}

#[test]
fn the_maps_that_ns3_reads_give_their_links_and_no_positions() {
    let inet = "4 2\n0\t120\t400\n1\t950\t310\n2\t77\t640\n3\t5\t18\n0\t1\t835\n1\t2\t933\n";
    assert_eq!(describe(inet), "0-1 1-2 3");
    assert!(describe(inet.replace("4 2", "4 3")).contains("but 2 links follow"));
    let map = "1 @Oslo,+NO + bb\t(2) &1 -> <2> <3> {-9} =a.example r0\n-9 =b.example r1\n\
               4 @Bergen,+NO (1) -> <1> =c.example r1\n5 @? (0) ->  =d.example! r0";
    assert_eq!(describe(map), "1-2 1-3 5");
    let weights = "Mo+i+Rana,+NO7 Oslo,+NO12 2.5\nOslo,+NO12 Mo+i+Rana,+NO7 2.5\n";
    assert_eq!(describe(weights), "Mo+i+Rana,+NO7-Oslo,+NO12");
    let headed = "node1 node2 1\nn1 n2 0.5\n";
    assert_eq!(describe(headed), describe(headed.replace(' ', ",")));
}

#[test]
fn lines_that_may_not_be_links_are_refused_until_a_header_says() {
    for (text, cause) in [
        ("5 4\n0 1\n1 2\n2 3\n3 4", "may count 5 nodes and 4 links"),
        ("3 3 2\n1 2 1\n2 3 1", "may count 3 nodes and 2 links"),
        ("10.0 CONN 1 2 up\n40.0 CONN 1 2 down", "timed contacts"),
        ("20 1 2\n40 2 3\n40 3 1\n60 1 3", "the first a time"),
        ("c made up\np edge 3 2\ne 1 2\ne 2 3", "DIMACS"),
        ("1,2\n-,-\n2,3", "missing value"),
        ("1.23457E+11,1\n2,1", "lost digits"),
    ] {
        assert!(describe(text).contains(cause), "{}", describe(text));
    }
    assert_eq!(describe("source target\n3 2\n0 1\n1 2"), "0-1 1-2 2-3");
    assert_eq!(describe("1 2 2\n2 3 3\n3 4 2"), "1-2 2-3 3-4");
    assert_eq!(
        describe("%%MatrixMarket matrix\n3 3 2\n1 2\n2 3"),
        "1-2 2-3"
    );
}

#[test]
fn numbers_are_read_as_programs_write_them() {
    assert_eq!(
        describe("0.000000E+00,1.000000E+00\n1,2\n2,0"),
        "0-1 0-2 1-2"
    );
    assert_eq!(describe("1e+05 1e5\n100000 2"), "2-100000 100000-1e5");
    let json = r#"{"nodes": [{"node_id": "NaN", "a\"": NaN}, {"node_id": "c"}],
                   "links": [{"source": "NaN", "target": "b", "w": [-Infinity, Infinity]}]}"#;
    assert_eq!(describe(json), "NaN-b c");
    assert!(describe("[[1, NaN]]").contains("a string or a number"));
}

#[test]
fn archives_and_other_packings_are_named() {
    for (bytes, cause) in [
        (&b"BZh51AY&SY"[..], "bzip2"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
        (b"PK\x03\x04", "zip archive"),
        (b"\xff\xfe\0\0", "UTF-32"),
    ] {
        assert!(describe(bytes).contains(cause), "{}", describe(bytes));
    }
    assert_eq!(describe("PAR1 PAR2\nBZh9 PAR1"), "BZh9-PAR1 PAR1-PAR2");
}

#[test]
fn gzip_is_unpacked() {
    let mut packed = Vec::new();
    let mut packer = flate2::read::GzEncoder::new(&b"[[1, 2]]"[..], Default::default());
    std::io::copy(&mut packer, &mut packed).unwrap();
    assert_eq!(describe(packed), "1-2");
}

#[test]
fn a_link_may_name_a_node_by_another_of_its_addresses() {
    let mesh = |second: &str, third: &str| {
        describe(format!(
            r#"{{"nodes": [{{"id": "10.0.0.1"}}, {{"id": "10.0.0.2", {second}}}, {{"id": "10.0.0.3", {third}}}],
                "links": [["10.0.0.1", "10.0.0.2"], {{"source": "fe80::a", "target": "10.0.0.3"}}]}}"#
        ))
    };
    let (alias, line) = (
        r#""local_addresses": ["10.0.0.1", "FE80::A"]"#,
        "10.0.0.1-10.0.0.2 10.0.0.2-10.0.0.3",
    );
    assert_eq!(mesh(alias, r#""label": "roof""#), line);
    assert_eq!(mesh(r#""mac": "fe80::a""#, r#""addresses": null"#), line);
    assert!(mesh(alias, alias).contains("may be node '10.0.0.2' or node '10.0.0.3'"));
    assert!(mesh(r#""label": "fe80::a""#, r#""x": 1"#).contains("the \"label\" of node '10.0.0.2'"));
}

#[test]
fn entities_stand_for_their_text() {
    let file = |entities: &str| {
        describe(format!(
            r#"<!DOCTYPE graphml [{entities}]><graphml><graph><node id="&b;"><data key="bits">0&one;</data></node>
               <edge source="&a;" target="&b;"/></graph></graphml>"#
        ))
    };
    let written_out = describe(
        r#"<graphml><graph><node id="roof&amp;2"><data key="bits">01</data></node>
           <edge source="roof" target="roof&amp;2"/></graph></graphml>"#,
    );
    let declared = r#"<!ENTITY a "roof"> <!ENTITY b '&a;&amp;2'> <!ENTITY one "1">"#;
    assert!(written_out.contains("roof-roof&2"), "{written_out}");
    assert_eq!(file(declared), written_out);
    for text in ["<edge/>".to_owned(), "&a;".repeat(251)] {
        let refusal = file(&format!(r#"{declared} <!ENTITY c "{text}">"#));
        assert!(
            refusal.contains("entity 'c' is not plain text"),
            "{refusal}"
        );
    }
}
