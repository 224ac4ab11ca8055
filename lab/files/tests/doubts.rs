//! Movement files that leave a doubt: each is read rightly, or refused with the flag that settles it.

use std::sync::atomic::{AtomicU32, Ordering};

use bmlrp_files::movement::{self, Movement, Window};

fn read(content: &str, flag: &str) -> Result<Movement, String> {
    static FILES: AtomicU32 = AtomicU32::new(0);
    let number = FILES.fetch_add(1, Ordering::Relaxed);
    let path = format!("{}/movement-{number}", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, content).unwrap();
    let (start, seconds) = (None, 100.0);
    movement::read(path.as_ref(), None, flag, Window { start, seconds })
}

/// The whole metres between the two nodes of a file, 50 s into the run.
#[track_caller]
fn apart(content: &str, flag: &str) -> f64 {
    let nodes = read(content, flag).unwrap().nodes;
    assert_eq!(nodes.len(), 2, "{content}");
    let [a, b] = [0, 1].map(|node| nodes[node].at(50.0));
    (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2]).round()
}

/// The file is refused with `flag` as a choice, and that gives these `metres`.
#[track_caller]
fn assert_settled(content: &str, flag: &str, metres: f64) {
    let refusal = read(content, "").unwrap_err();
    let shown = [
        format!("--mobilityColumns={flag}"),
        format!("--mobilityColumns='{flag}'"),
    ];
    assert!(shown.iter().any(|flag| refusal.contains(flag)), "{refusal}");
    assert_eq!(apart(content, flag), metres, "{content}");
}

#[test]
fn a_likely_height_is_not_left_unused() {
    let log = include_str!("data/takeoff-height.csv");
    assert_settled(log, "z=height_above_takeoff(feet)", 457.0);
    assert_settled(log, "z=none", 8.0);
    for heading in [
        "baroAlt",
        "z_local",
        "alt_rel_gps",
        "Height, above ground [m]",
        "alt_baro",
        "down",
    ] {
        let table = format!("id;x;y;{heading}\na;0;0;0\nb;30;0;40");
        assert_settled(&table, &format!("z={heading}"), 50.0);
    }
    assert_settled(
        "id,x,y,alt,elevation\na,0,0,0,9\nb,30,0,0,49",
        "z=elevation",
        50.0,
    );
}

#[test]
fn the_summary_says_what_each_column_became() {
    let log = include_str!("data/takeoff-height.csv");
    let summary = read(log, "z=height_above_takeoff(feet)").unwrap().summary;
    assert!(summary.ends_with(
        ": 2 nodes and 4 waypoints in degrees, from a table with time 'time' (s), node 'drone', \
         x 'longitude' (deg), y 'latitude' (deg), height 'height_above_takeoff(feet)' (ft)"
    ));
    let summary = read("0 0 0\n0 9 9 5 1 1", "").unwrap().summary;
    assert!(summary.ends_with(": 2 nodes and 3 waypoints, from BonnMotion's 'time x y'"));
}

#[test]
fn a_fourth_number_of_setdest_may_be_a_status() {
    let script = include_str!("data/disaster-area.ns_movements");
    assert_settled(script, "setdest=status", 1100.0);
    assert_settled(script, "setdest=height", 100.0);
    assert_settled(
        &script.replace("20.0 0.0", "20.0 1"),
        "setdest=status",
        1100.0,
    );
    assert_eq!(
        apart(&script.replace("2000.0 0.0 20.0 0.0", "100 0 75 5"), ""),
        125.0
    );
}

#[test]
fn times_of_day_may_cross_midnight() {
    let log = include_str!("data/midnight.csv");
    assert_settled(log, "midnight=yes", 1000.0);
    assert_settled(log, "midnight=no", 100.0);
    let mut lines = Vec::from_iter(log.lines());
    lines[1..].sort_unstable();
    assert_settled(&lines.join("\n"), "midnight=yes", 1000.0);
    assert_settled(
        "t,id,x,y\n86350,a,0,0\n86350,b,0,0\n50,b,100,0",
        "midnight=yes",
        50.0,
    );
    let dated = "date,time,id,x,y\n2024/05/01,23:59:00,a,0,0\n2024/05/01,23:59:00,b,0,0\n2024/05/02,00:00:40,b,100,0";
    assert_eq!(apart(dated, ""), 50.0);
    assert_eq!(
        apart(
            "t,id,x,y\n06:00:00,a,0,0\n21:00:00,a,54000,0\n06:00:00,b,0,0",
            ""
        ),
        50.0
    );
}

#[test]
fn degrees_are_not_taken_for_metres() {
    let sumo = include_str!("data/sumo-degrees.csv");
    assert_eq!(apart(sumo, ""), 1358.0);
    let other = sumo.replace("timestep_time", "t").replace("speed", "lane");
    assert_settled(&other, "xy=degrees", 1358.0);
    assert_settled(&other, "xy=metres", 0.0);
    assert_eq!(apart(&other, "x=vehicle_x(degrees)"), 1358.0);
    assert_settled("0 13.42 52.5\n0 13.4 52.5", "xy=degrees", 1358.0);
    assert_settled(
        "id,x,y,lon,lat\na,0,0,13.42,52.5\nb,0,0,13.4,52.5",
        "lon=lon,lat=lat",
        1358.0,
    );
}

#[test]
fn the_rows_tell_whether_another_column_could_serve() {
    let log = include_str!("data/row-numbers.csv");
    assert_settled(log, "node=trajectory_id", 100.0);
    assert!(read(log, "")
        .unwrap_err()
        .contains("'trajectory_id' could be the node as well as 'id'"));
    assert_settled(&log.replace("trajectory_id", "who"), "node=who", 100.0);
    let frames = log.replace(",t,", ",frame,");
    assert!(read(&frames, "").unwrap_err().contains("=time=frame"));
    assert_eq!(apart(&frames, "time=frame,node=trajectory_id"), 100.0);
    let clocks = "timestamp,sim_time,id,x,y\n0,0,a,0,0\n0,0,b,0,0\n5,100,b,100,0";
    assert_settled(clocks, "time=sim_time", 50.0);
    assert_settled("id,x,y,x\na,0,0,0\nb,9,0,70", "x=4", 70.0);
}

#[test]
fn unrelated_columns_need_no_flag() {
    let table = "t,timestamp,id,name,lane_id,x,y,acc_x,acc_z,vz,alt_error,SIZE\n\
                 0,7000,1,Ann,l1,0,0,1,2,3,4,5\n0,7000,2,Bob,l1,0,0,2,3,4,5,6\n100,107000,2,Bob,l2,100,0,3,4,5,6,7";
    assert_eq!(apart(table, ""), 50.0);
    let joining = "id,t,x,y,type\n1,0,0,0,ap\n2,1,5,0,ap\n3,2,9,9,sta\n4,3,1,1,sta";
    assert_eq!(read(joining, "").unwrap().nodes.len(), 4);
}

#[test]
fn sumos_table_may_hold_persons() {
    assert_eq!(apart(include_str!("data/sumo-persons.csv"), ""), 100.0);
    let mixed = "timestep_time;vehicle_id;vehicle_x;vehicle_y;person_id;person_x;person_y\n0;1;0;0;;;\n0;;;;1;70;0";
    assert_eq!(apart(mixed, ""), 70.0);
}

#[test]
fn a_date_is_read_unless_its_order_is_in_doubt() {
    let log = include_str!("data/slashed-dates.csv");
    assert_eq!(read(log, "").unwrap().nodes[1].at(50.0), [150.0, 0.0, 0.0]);
    assert_settled(&log.replace("2024/05/01", "01/05/2024"), "dates=dmy", 100.0);
}

#[test]
fn any_column_can_be_named() {
    let log = include_str!("data/track-id.csv");
    assert_eq!(apart(log, ""), 100.0);
    let refusal = read(&log.replace("track_id", "who"), "").unwrap_err();
    assert!(refusal.contains("known as the node; name it with --mobilityColumns=node=HEADING"));
    let table = "Zeit;Wer;Ost, grob (yd);Nord\n0;a;0;0\n0;b;0;0\n100000;b;0.06;80";
    assert_eq!(
        apart(table, "time=zeit(ms),node=Wer,x=Ost, grob (yd)(km),y=4"),
        50.0
    );
    assert_eq!(apart("0 a 0 0\n0 b 30 40", "time=1,node=2,x=3,y=4"), 50.0);
    assert_settled("id;x;y\na;0;0\nb;12,250;0", "decimal=comma", 12.0);
    for (flag, cause) in [
        ("tme=t", "no key 'tme'"),
        ("z=alt", "z=alt, but the headings are 'time', 'track_id'"),
        ("x=x(s)", "the unit of the column 'x'"),
        ("midnight=maybe", "the choices are: yes no"),
        ("x=x,x=y", "x twice"),
    ] {
        assert!(read(log, flag).unwrap_err().contains(cause), "{flag}");
    }
}
