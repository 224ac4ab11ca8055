//! Tells degrees from metres, and turns longitude and latitude into metres.

use anyhow::{bail, Result};

use super::{Flag, Trace};
use crate::numbers::within;

// The ellipsoid of WGS 84.
const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;
/// Metres from the origin at which the plane shortens distances by a percent.
const REACH: f64 = 900_000.0;

/// Projects a trace that is in degrees, and refuses one that may be.
pub fn settle(trace: &mut Trace, flag: &Flag) -> Result<()> {
    let Some(origin) = trace.points().next() else {
        return Ok(());
    };
    match (flag.get("xy").map(|xy| xy == "degrees"), trace.degrees) {
        (Some(true), _) | (None, Some(true)) => return project(trace, origin),
        (None, None)
            if trace
                .points()
                .all(|at| at[0].abs() <= 360.0 && at[1].abs() <= 180.0) => {}
        _ => {
            trace.degrees = Some(false);
            return Ok(());
        }
    }
    // Robots on a bench are close together too, but near their origin, or placed to the centimetre.
    let ways = trace
        .points()
        .map(|at| (at[0] - origin[0]).hypot(at[1] - origin[1]));
    let extent = ways.fold(0.0, f64::max);
    let is_fine = |at: [f64; 3]| {
        at[..2]
            .iter()
            .any(|v| (v * 100.0 - (v * 100.0).round()).abs() > 1e-6)
    };
    let huddled = extent > 0.0 && extent < 1.0 && origin[0].hypot(origin[1]) > 3.0;
    if huddled && (extent < 0.05 || trace.points().any(is_fine)) || trace.is_slower_than_driven() {
        let flags = flag.with(["xy=degrees", "xy=metres"]);
        bail!(
            "x and y change so little that they may be longitude and latitude; choose with {flags}"
        );
    }
    Ok(())
}

/// A point of the ellipsoid, in metres from the centre of the earth.
fn from_centre([longitude, latitude]: [f64; 2]) -> [f64; 3] {
    let [east, north] = [longitude, latitude].map(|angle| angle.to_radians().sin_cos());
    let normal = RADIUS / (1.0 - ECCENTRICITY_SQUARED * north.0 * north.0).sqrt();
    let (across, up) = (normal * north.1, normal * (1.0 - ECCENTRICITY_SQUARED));
    [across * east.1, across * east.0, up * north.0]
}

/// The metres between two points, each a longitude and a latitude.
pub fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    let [a, b] = [a, b].map(from_centre);
    (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2])
}

/// Replaces longitude and latitude by metres east and north of the `first` position. Heights stay.
fn project(trace: &mut Trace, first: [f64; 3]) -> Result<()> {
    let origin = from_centre([first[0], first[1]]);
    let [east, north, _] = first.map(|angle| angle.to_radians().sin_cos());
    for waypoint in trace.nodes.iter_mut().flat_map(|node| &mut node.waypoints) {
        let ([x, y, height], time) = (waypoint.at, waypoint.time);
        within(x, "longitude", -180.0, 360.0)?;
        let point = from_centre([x, within(y, "latitude", -90.0, 90.0)?]);
        let [dx, dy, dz] = [0, 1, 2].map(|axis| point[axis] - origin[axis]);
        if dx.hypot(dy).hypot(dz) > REACH {
            let far = format!("over {} km from the first position", REACH / 1000.0);
            bail!("latitude {y}, longitude {x} at the time {time} is {far}; remove records without a fix");
        }
        let (along, outward) = (east.1 * dy - east.0 * dx, east.1 * dx + east.0 * dy);
        waypoint.at = [along, north.1 * dz - north.0 * outward, height];
    }
    trace.degrees = Some(true);
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::movement::testing::{assert_refused, places};

    #[test]
    fn a_degree_has_its_length_on_the_ellipsoid() {
        // At 60 degrees north, one of latitude is 111,412 m and one of longitude 55,800 m.
        let table = "id,lat,lon,alt\na,60,179.995,7\nb,60.01,179.995,0\nc,60,-179.995,0";
        assert_eq!(
            places(table, 0.0),
            [[0.0, 0.0, 7.0], [0.0, 1114.12, 0.0], [558.0, 0.04, 0.0]]
        );
    }

    #[test]
    fn a_record_without_a_fix_is_refused() {
        assert_refused("id,lat,lon\na,52,13\nb,0,0", "without a fix");
        assert_refused(
            "id,lat,lon\na,520000000,13\nb,0,0",
            "latitude 520000000 is not between",
        );
    }
}
