//! Random-waypoint movement, and the links that positions make.

use fastrand::Rng;

use crate::network::{links_in_range, Link};

/// The usual radio range in metres.
pub const RANGE: f64 = 250.0;
/// Under fading nothing is heard beyond this many ranges, where 1 attempt in 256 gets through.
const FADING_REACH: f64 = 2.0;

type Point = [f64; 2];

struct Walker {
    at: Point,
    goal: Point,
    speed: f64,
    /// Its strip of the area begins so far from the left.
    left: f64,
    rng: Rng,
}

impl Walker {
    fn place(&self) -> Point {
        [self.left + self.at[0], self.at[1]]
    }
}

/// Nodes that each go straight to a random point at a random speed, and then choose again.
pub(super) struct Crowd {
    walkers: Vec<Walker>,
    /// The size of one strip.
    area: Point,
    width: f64,
    speeds: [f64; 2],
}

impl Crowd {
    /// Starts at `positions` in the unit square, stretched to `area`.
    pub fn new(positions: &[Point], area: Point, speeds: [f64; 2], rng: &mut Rng) -> Self {
        let walker = |&[x, y]: &Point| {
            let at = [x * area[0], y * area[1]];
            Walker {
                at,
                goal: at,
                speed: 1.0,
                left: 0.0,
                rng: rng.fork(),
            }
        };
        Self {
            walkers: positions.iter().map(walker).collect(),
            area,
            width: area[0],
            speeds,
        }
    }

    /// Keeps the even nodes in a square at the left end of the area, and the odd ones in a square
    /// at the right end.
    pub fn part(&mut self) {
        let side = self.area[1].min(self.width);
        self.area[0] = side;
        let lefts = [0.0, self.width - side].into_iter().cycle();
        for (walker, left) in self.walkers.iter_mut().zip(lefts) {
            walker.at[0] *= side / self.width;
            (walker.goal, walker.left) = (walker.at, left);
        }
    }

    /// Puts the walkers where they would be after a very long time (Navidi and Camp, 2004): on a
    /// leg as often as it is long, anywhere along it, and at a speed as often as it is slow.
    ///
    /// With a lowest speed of zero they would all have come to a halt, so it must be above that.
    pub fn steady(&mut self) {
        if !self.moves() {
            return;
        }
        let [slowest, fastest] = self.speeds;
        let diagonal = distance([0.0; 2], self.area);
        for walker in &mut self.walkers {
            let rng = &mut walker.rng;
            let [start, goal] = loop {
                let leg = [(); 2].map(|()| self.area.map(|side| side * rng.f64()));
                if rng.f64() * diagonal < distance(leg[0], leg[1]) {
                    break leg;
                }
            };
            walker.at = between(start, goal, rng.f64());
            walker.goal = goal;
            walker.speed = slowest * (fastest / slowest).powf(rng.f64());
        }
    }

    pub fn moves(&self) -> bool {
        self.speeds[1] > 0.0
    }

    pub fn advance(&mut self, seconds: f64) {
        let [slowest, fastest] = self.speeds;
        for walker in &mut self.walkers {
            let mut left = seconds;
            while distance(walker.at, walker.goal) < walker.speed * left {
                left -= distance(walker.at, walker.goal) / walker.speed;
                walker.at = walker.goal;
                walker.goal = self.area.map(|side| side * walker.rng.f64());
                walker.speed = slowest + (fastest - slowest) * walker.rng.f64();
            }
            let way = distance(walker.at, walker.goal);
            if way > 0.0 {
                walker.at = between(walker.at, walker.goal, walker.speed * left / way);
            }
        }
    }

    /// Links under Rayleigh fading with a path loss exponent of 3, each with its loss.
    ///
    /// Half the attempts get through at `range`.
    pub fn fading_links(&self, range: f64) -> impl Iterator<Item = (u32, u32, f32)> + '_ {
        self.links(FADING_REACH * range)
            .into_iter()
            .map(move |(a, b)| {
                let [from, to] = [a, b].map(|node| self.walkers[node as usize].place());
                let ranges = distance(from, to) / range;
                (a, b, 1.0 - (-ranges.powi(3)).exp2() as f32)
            })
    }

    /// The pairs within so many metres.
    pub fn links(&self, metres: f64) -> Vec<Link> {
        let side = self.width.max(self.area[1]);
        let scaled = |walker: &Walker| walker.place().map(|metres| metres / side);
        let positions: Vec<Point> = self.walkers.iter().map(scaled).collect();
        links_in_range(&positions, metres / side)
    }
}

fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// The point at `share` of the way from `a` to `b`.
fn between(a: Point, b: Point, share: f64) -> Point {
    [0, 1].map(|i| a[i] + (b[i] - a[i]) * share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn walkers_keep_their_speed_and_stay_inside() {
        let mut rng = Rng::with_seed(1);
        let mut crowd = Crowd::new(&[[0.5, 0.5]], [1500.0, 300.0], [10.0, 10.0], &mut rng);
        let mut travelled = 0.0;
        for _ in 0..10_000 {
            let before = crowd.walkers[0].at;
            crowd.advance(0.1);
            let [x, y] = crowd.walkers[0].at;
            assert!((0.0..=1500.0).contains(&x) && (0.0..=300.0).contains(&y));
            travelled += distance(before, [x, y]);
        }
        // Only the corners are cut.
        assert!((9_950.0..10_000.1).contains(&travelled), "{travelled}");
    }

    #[test]
    fn a_steady_crowd_begins_with_the_means_that_it_keeps() {
        // On a line of length 1, legs have E[L] = 1/3 and E[L^2] = 1/6, so E[L^2] / 2E[L] = 1/4 is
        // left to go. Places have the density 6x(1 - x), which puts 11/16 in the middle half.
        // Speeds from 1 to 20 have a density like 1/v, and so a mean of 19 / ln 20.
        let expected = [250.0, 11.0 / 16.0, 19.0 / 20f64.ln()];
        let mut rng = Rng::with_seed(1);
        let mut crowd = Crowd::new(
            &vec![[0.0; 2]; 20_000],
            [1000.0, 1.0],
            [1.0, 20.0],
            &mut rng,
        );
        crowd.steady();
        for seconds in [0.0, 20.0, 1000.0] {
            crowd.advance(seconds);
            let mean = |of: fn(&Walker) -> f64| crowd.walkers.iter().map(of).sum::<f64>() / 2e4;
            let found = [
                mean(|walker| distance(walker.at, walker.goal)),
                mean(|walker| (250.0..750.0).contains(&walker.at[0]).into()),
                mean(|walker| walker.speed),
            ];
            let is_near = |i: usize| (found[i] / expected[i] - 1.0).abs() < 0.02;
            assert!((0..3).all(is_near), "{found:?} after {seconds} s more");
        }
    }

    #[test]
    fn halves_keep_to_their_sides() {
        let mut crowd = Crowd::new(
            &[[0.9, 0.5]; 4],
            [200.0, 100.0],
            [9.0; 2],
            &mut Rng::with_seed(1),
        );
        crowd.part();
        for _ in 0..100 {
            let halves = Vec::from_iter(crowd.walkers.iter().map(|w| w.place()[0] as u32 / 100));
            assert_eq!(halves, [0, 1, 0, 1]);
            crowd.advance(1.0);
        }
    }

    #[test]
    fn links_follow_distances_in_metres() {
        let positions = [[0.0, 0.0], [0.0, 0.83], [0.17, 0.0], [1.0, 1.0]];
        let crowd = Crowd::new(
            &positions,
            [1500.0, 300.0],
            [0.0; 2],
            &mut Rng::with_seed(1),
        );
        assert_eq!(crowd.links(RANGE), [(0, 1)]);
        let fading: Vec<_> = crowd.fading_links(RANGE).collect();
        assert_eq!(fading.len(), 3);
        assert!((0.49..0.5).contains(&fading[0].2), "{fading:?}");
    }
}
