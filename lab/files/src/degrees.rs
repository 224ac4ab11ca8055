//! From longitude and latitude to metres.

use crate::numbers::within;
use crate::track::Trace;
use crate::Result;

// The ellipsoid of WGS 84.
const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;
/// Metres from the origin at which the plane shortens distances by a percent.
const REACH: f64 = 900_000.0;

/// A point of the ellipsoid, in metres from the centre of the earth.
fn from_centre(longitude: f64, latitude: f64) -> [f64; 3] {
    let (east, north) = (
        longitude.to_radians().sin_cos(),
        latitude.to_radians().sin_cos(),
    );
    let normal = RADIUS / (1.0 - ECCENTRICITY_SQUARED * north.0 * north.0).sqrt();
    let across = normal * north.1;
    [
        across * east.1,
        across * east.0,
        normal * (1.0 - ECCENTRICITY_SQUARED) * north.0,
    ]
}

/// Replaces longitude and latitude by metres east and north of the first position. Heights stay.
pub fn project(trace: &mut Trace) -> Result<()> {
    let Some([longitude, latitude, _]) = trace.nodes.first().map(|node| node.waypoints[0].at)
    else {
        return Ok(());
    };
    let origin = from_centre(longitude, latitude);
    let (east, north) = (
        longitude.to_radians().sin_cos(),
        latitude.to_radians().sin_cos(),
    );
    for waypoint in trace.nodes.iter_mut().flat_map(|node| &mut node.waypoints) {
        let [x, y, height] = waypoint.at;
        let point = from_centre(
            within(x, "longitude", -180.0, 360.0)?,
            within(y, "latitude", -90.0, 90.0)?,
        );
        let [dx, dy, dz] = [0, 1, 2].map(|axis| point[axis] - origin[axis]);
        if dx.hypot(dy).hypot(dz) > REACH {
            return Err(format!(
                "latitude {y}, longitude {x} at the time {} is over {} km from the first position; \
                 remove records without a fix",
                waypoint.time,
                REACH / 1000.0
            ));
        }
        let outward = east.1 * dx + east.0 * dy;
        waypoint.at = [
            east.1 * dy - east.0 * dx,
            north.1 * dz - north.0 * outward,
            height,
        ];
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::testing::{assert_refused, places};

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
