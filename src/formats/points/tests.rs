use super::*;
use crate::numeric::Random;
use crate::poly::System;

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.into()).collect()
}

fn records(points: &[Vec<C64>]) -> impl Iterator<Item = PointRecord<'_>> + Clone {
    points.iter().map(|coordinates| PointRecord {
        coordinates,
        precise: None,
        real: false,
        singular: false,
        multiplicity: 1,
        residual: 2e-16,
        condition: 12.0,
    })
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn every_format_reads_back_exactly() {
    let system =
        System::parse("variable_group e, ve, x[1,2], α, β, t, real; e*ve - x[1,2]*α*β*t*real").unwrap();
    let variables = system.variables();
    let mut random = Random::new(1);
    for count in [0, 1, 40] {
        let mut coordinate = || random.complex() * 10f64.powi(random.below(600) as i32 - 300);
        let points: Vec<Vec<_>> =
            (0..count).map(|_| variables.iter().map(|_| coordinate()).collect()).collect();
        for text in [
            written(|out| write_csv(out, variables, records(&points))),
            written(|out| write_bertini(out, records(&points))),
            written(|out| write_phcpack(out, &system, records(&points))),
        ] {
            assert_eq!(read_points(text.as_bytes(), "p", variables).unwrap().0, points, "{text}");
        }
    }
}

#[test]
fn coordinates_are_matched_by_name_or_position() {
    let expected = [[C64::new(1.5, -2.0), C64::new(3.0, 0.0)]];
    for text in [
        r#"{"format": 1, "variables": ["y", "x"], "solutions": [{"x": [[3, 0], [1.5, -2]], "real": false}]}"#,
        "y,x\n3,1.5-2i\n",
        "Re(y);Im(y);Re(x);Im(x)\r\n3;0;1,5;-2\r\n",
        "1.5-2im, 3\n",
        "1.5 -2 3 0\n",
        "1\n\n0.15e1 -2.0; % x\n3 0;\n",
        "1 2\n=====\nsolution 1 :\nt : 1.0 0.0\nm : 1\nthe solution for t :\n y : 3.0E+00 0.0\n x : 1.5 -2.0\n== err : 0 ==\n",
    ] {
        assert_eq!(read_points(text.as_bytes(), "p", &names(&["x", "y"])).unwrap().0, expected, "{text}");
    }
}

#[test]
fn bad_lists_are_refused_at_their_place() {
    for (text, message) in [
        ("{\"solutions\": [\n{\"x\": [[1, 0], [1]]}]}", "p:2:"),
        (r#"{"variables": ["x", "z"], "solutions": []}"#, "no coordinate `y`"),
        (r#"{"solutions": [{"x": [[1, 0]]}]}"#, "solution 1 has 1 coordinates"),
        (r#"{"format": 2, "solutions": []}"#, "newer"),
        ("2\n\n1 0\n2 0\n", "p:1:1: the first line counts 2 points"),
        ("2\n\n1 0\n2 0\n3 0\n\n4 0\n", "p:3:1: this point has 3"),
        ("1\n\n1 0\nnan 0\n", "p:4:1: expected a real"),
        ("x,y\n1,2\n1,oops\n", "p:3:3:"),
        ("x,y\n1,1e999\n", "too large"),
        ("1,2,3\n", "3 cells"),
        ("x,x_im,y\n1,2,3\n", "p:1:3: `x_im` heads one part of `x`"),
        ("1,2\nx,y\n3,4\n", "p:1:1: this row is above the header"),
        ("the solution for t :\n x : 1 0\n z : 1 0\n", "p:3:2: `z` is not a variable"),
        ("the solution for t :\n x : 1 0\n==\n", "no coordinate `y`"),
        ("2 2\n=====\nthe solution for t :\n x : 1 0\n y : 1 0\n==\n", "counts 2 solutions, but 1"),
        ("", "empty"),
    ] {
        let error = read_points(text.as_bytes(), "p", &names(&["x", "y"])).unwrap_err().to_string();
        assert!(error.contains(message), "{text}: {error}");
    }
    assert!(read_points(b"1,5\n", "p", &names(&["x"])).is_err());
}

#[test]
fn names_stay_text_in_csv() {
    let points = [vec![C64::new(-1.5, 0.0), C64::new(1e-20, 2.0)]];
    let text = written(|out| write_csv(out, &names(&["=cmd()", "x[1,2]"]), records(&points)));
    let header =
        "'=cmd()_re,'=cmd()_im,\"x[1,2]_re\",\"x[1,2]_im\",real,singular,multiplicity,residual,condition";
    assert_eq!(text, format!("{header}\n-1.5,0.0,1e-20,2.0,false,false,1,2e-16,12.0\n"));
}

#[test]
fn phcpack_confirms_a_list() {
    let system =
        System::parse("variable_group e1, x[1], i; (x[1] - 1e20)*(x[1] + 2*I)/1e20; i^2 - 1/9; e1 - x[1]*i")
            .unwrap();
    let root = |i: f64| vec![C64::new(0.0, -2.0 * i), C64::new(0.0, -2.0), C64::new(i, 0.0)];
    let points = [root(1.0 / 3.0), root(-1.0 / 3.0)];
    let text = written(|out| write_phcpack(out, &system, records(&points)));
    assert_eq!(System::parse(&text).unwrap().variables(), ["ve1", "vi", "x_1"]);

    let folder = tempfile::tempdir().unwrap();
    let [list, report] = ["list", "report"].map(|name| folder.path().join(name));
    std::fs::write(&list, &text).unwrap();
    let mut phc = std::process::Command::new("phc");
    if phc.args(["-b", "-v"]).args([&list, &report]).stdin(std::process::Stdio::null()).output().is_err() {
        assert!(std::env::var_os("UGEN_REQUIRE_PHC").is_none(), "`phc` is not installed");
        // Unlike `eprintln!`, this is not captured by the test harness.
        std::io::Write::write_all(
            &mut std::io::stderr(),
            b"SKIPPED the check by PHCpack: `phc` is not installed\n",
        )
        .unwrap();
        return;
    }
    let report = std::fs::read_to_string(report).unwrap();
    let regular = report.lines().find(|line| line.starts_with("Number of regular solutions"));
    assert!(regular.is_some_and(|line| line.ends_with(": 2.")), "{report}");
    let refined = read_points(report.as_bytes(), "report", system.variables()).unwrap().0;
    assert_eq!(refined.len(), points.len());
    for (a, b) in refined.iter().flatten().zip(points.iter().flatten()) {
        assert!((a - b).norm() < 1e-13, "{report}");
    }
}

#[test]
fn numpy_arrays_are_read_in_either_order_and_bad_ones_are_refused() {
    let read = |kind: &str, fortran: &str, shape: &str, numbers: &[f64]| {
        let header = format!("{{'descr': '{kind}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
        let numbers: Vec<_> = numbers.iter().flat_map(|x| x.to_le_bytes()).collect();
        let bytes =
            [&b"\x93NUMPY\x01\x00"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes(), &numbers]
                .concat();
        let variables = ["x".to_owned(), "y".to_owned()];
        assert!(
            (6..bytes.len()).all(|length| read_points(&bytes[..length], "a.npy", &variables).is_err())
                || shape.contains('9')
        );
        read_points(&bytes, "a.npy", &variables).map(|own| own.0.concat()).map_err(|error| error.to_string())
    };
    let numbers = [1.0, 2.0, 3.0, 4.0];
    assert_eq!(read("<f8", "False", "2, 2", &numbers).unwrap(), numbers.map(C64::from));
    assert_eq!(read("<f8", "True", "2, 2", &numbers).unwrap(), [1.0, 3.0, 2.0, 4.0].map(C64::from));
    assert_eq!(read("<c16", "False", "2,", &numbers).unwrap(), [C64::new(1.0, 2.0), C64::new(3.0, 4.0)]);
    for (kind, shape, numbers, cause) in [
        ("<f8", "1, 4", numbers, "shape [1, 4]"),
        ("<f4", "4, 2", numbers, "'<f4'"),
        ("<f8", "2, 2", [1.0, 2.0, f64::NAN, 4.0], "point 2 is not finite"),
        ("<f8", "99999999999, 2", numbers, "damaged"),
        ("<f8", "9999999999999999999, 2", numbers, "damaged"),
    ] {
        let message = read(kind, "False", shape, &numbers).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}
