//! Two link layers, with nothing above them.

use super::*;
use crate::base::params::Params;
use crate::context::Effects;
use crate::testing::{hop, node, RADIO, SECOND};
use crate::wire::message::{Message, Topic};
use crate::wire::route::SourceRoute;
use crate::{Config, Output};
use Verdict::*;

const STEP: Duration = Duration::from_millis(5);

#[derive(Debug, PartialEq)]
enum Verdict {
    Trusted,
    Doubted,
    Down,
}

/// Hosts 0 and 1.
struct Pair {
    now: Duration,
    params: Params,
    rng: fastrand::Rng,
    out: Effects,
    links: Vec<LinkLayer>,
    /// Whether the frames of each arrive.
    audible: [bool; 2],
    /// Each one's frames so far: hellos, other broadcasts, and unicasts.
    frames: [[usize; 3]; 2],
    received: usize,
    undelivered: usize,
}

impl Pair {
    /// With a link that has worked for 40 s.
    fn new() -> Self {
        let mut pair = Self {
            now: Duration::ZERO,
            params: Params::new(&Config::default()),
            rng: fastrand::Rng::with_seed(1),
            out: Effects::default(),
            links: Vec::new(),
            audible: [true; 2],
            frames: Default::default(),
            received: 0,
            undelivered: 0,
        };
        for host in 0..2 {
            let (cx, links) = &mut pair.context(host);
            let (mut link, address) = (LinkLayer::new(cx, Role::Relay), cx.me);
            link.set_interfaces(
                cx,
                &[Interface {
                    id: RADIO,
                    address,
                    mtu: 1500,
                }],
                Vec::new(),
            );
            links.push(link);
        }
        pair.run(SECOND * 40);
        pair.frames = Default::default();
        pair
    }

    fn context(&mut self, host: u8) -> (Context<'_>, &mut Vec<LinkLayer>) {
        let Self {
            now,
            params,
            rng,
            out,
            links,
            ..
        } = self;
        (
            Context {
                now: *now,
                me: node(host),
                params,
                rng,
                out,
            },
            links,
        )
    }

    fn with<T>(&mut self, host: u8, act: impl FnOnce(&mut Context<'_>, &mut LinkLayer) -> T) -> T {
        let (mut cx, links) = self.context(host);
        let result = act(&mut cx, &mut links[usize::from(host)]);
        for output in std::mem::take(&mut self.out.outputs) {
            let Output::Frame { to, bytes, .. } = output else {
                continue;
            };
            let kind = if to.is_some() {
                2
            } else {
                usize::from(bytes[0] & 15 != 0)
            };
            self.frames[usize::from(host)][kind] += 1;
            if self.audible[usize::from(host)] {
                let (mut cx, links) = self.context(1 - host);
                let (other, mut joined) = (&mut links[usize::from(1 - host)], Vec::new());
                let messages = other.receive(&mut cx, hop(host), &bytes, &mut joined);
                self.received += messages.unwrap().len();
            }
        }
        result
    }

    fn run(&mut self, span: Duration) {
        for host in (0..span.div_duration_f32(STEP) as u32).flat_map(|_| 0..2) {
            self.now += STEP * u32::from(1 - host);
            self.undelivered += self.with(host, |cx, link| {
                let undelivered = link.retransmit(cx);
                link.check_neighbours(cx);
                if link.advertise(cx, &[]) || link.hello_is_due(cx.now) {
                    link.send_hello(cx);
                }
                if link.flush_deadline().is_some_and(|at| at <= cx.now) {
                    link.flush(cx);
                }
                undelivered
                    .iter()
                    .map(|u| u.messages().len())
                    .sum::<usize>()
            });
        }
    }

    /// What host 0 thinks of its link.
    fn verdict(&self) -> Verdict {
        match self.links[0].next_hop(node(1)) {
            None => Down,
            Some(_) if self.links[0].risk(self.now, node(1)) < 0.5 => Trusted,
            Some(_) => Doubted,
        }
    }

    /// How long it takes host 0 to give up a neighbour that leaves now.
    fn time_to_give_up(&mut self) -> Duration {
        let start = self.now;
        self.audible = [false; 2];
        while self.verdict() != Down {
            self.run(STEP);
        }
        self.now - start
    }

    fn send(&mut self, patient: bool) {
        let message = Message {
            topic: Topic::Report,
            patient,
            origin: node(0),
            target: node(9),
            hops_left: 1,
            route: SourceRoute::default(),
            body: &[],
        };
        self.with(0, |cx, link| link.send(cx, hop(1), &message));
    }

    /// Returns whether the packet is worth sending again.
    fn fail(&mut self) -> bool {
        self.with(0, |cx, link| link.packet_failed(cx, hop(1), 0))
    }

    fn succeed(&mut self) {
        self.with(0, |cx, link| link.unicast_succeeded(cx, hop(1), 1));
    }

    /// The neighbour leaves for long enough to be forgotten, and returns.
    fn part_and_meet(&mut self) {
        self.audible = [false; 2];
        self.run(SECOND * 20);
        self.audible = [true; 2];
        self.run(SECOND * 5);
        self.frames = Default::default();
    }

    /// For a minute, so many in a hundred of the frames are lost.
    fn lose(&mut self, percent: u8) {
        for _ in 0..600 {
            self.audible = [self.rng.u8(..100) >= percent; 2];
            self.run(SECOND / 10);
        }
        self.audible = [true; 2];
        self.with(1, |cx, link| link.send_hello(cx));
    }

    /// The frames that were not hellos.
    fn extra(&self) -> [[usize; 2]; 2] {
        self.frames
            .map(|[_, broadcasts, unicasts]| [broadcasts, unicasts])
    }
}

#[test]
fn an_idle_neighbour_that_leaves_is_given_up_without_a_frame() {
    let mut pair = Pair::new();
    assert!(pair.time_to_give_up() < SECOND * 5);
    assert_eq!(pair.extra(), [[0, 0]; 2]);
}

#[test]
fn a_link_that_works_one_way_is_down_at_both_ends() {
    let mut pair = Pair::new();
    pair.audible = [false, true];
    pair.run(SECOND * 6);
    assert!(pair.links.iter().all(|link| link.links().next().is_none()));
}

#[test]
fn a_prompt_message_takes_two_broadcasts_and_a_patient_one_none() {
    for (patient, extra) in [(false, [[1, 0]; 2]), (true, [[0, 0]; 2])] {
        let mut pair = Pair::new();
        pair.send(patient);
        pair.run(SECOND * 3);
        assert_eq!((pair.received, pair.extra()), (1, extra));
        assert!(pair.links.iter().all(LinkLayer::is_settled));
    }
}

#[test]
fn a_message_whose_acknowledgements_are_lost_is_repeated_a_few_times_and_read_once() {
    let mut pair = Pair::new();
    pair.succeed();
    pair.audible = [true, false];
    pair.send(false);
    pair.run(SECOND * 3);
    assert_eq!(
        (pair.extra()[0], pair.received, pair.undelivered),
        ([3, 0], 1, 1)
    );
}

#[test]
fn the_last_try_is_a_unicast_if_the_neighbour_is_still_heard() {
    let mut pair = Pair::new();
    pair.succeed();
    pair.audible = [false, true];
    pair.send(false);
    pair.run(STEP * 4);
    pair.with(1, |cx, link| link.send_hello(cx));
    pair.run(SECOND);
    assert_eq!((pair.extra()[0], pair.undelivered), ([3, 1], 0));
}

#[test]
fn a_silence_is_sat_out_longer_where_frames_are_lost_and_less_long_where_neighbours_leave() {
    let time = |prepare: fn(&mut Pair)| {
        let mut pair = Pair::new();
        prepare(&mut pair);
        pair.with(1, |cx, link| link.send_hello(cx));
        pair.time_to_give_up()
    };
    let usual = time(|_| ());
    assert!(time(|pair| pair.lose(30)) > usual);
    assert!(time(Pair::part_and_meet) < usual);
}

#[test]
fn after_a_failure_a_probe_clears_the_link_or_takes_it_down() {
    for (there, outcome) in [(true, Trusted), (false, Down)] {
        let mut pair = Pair::new();
        pair.audible = [there; 2];
        pair.fail();
        assert_eq!(pair.verdict(), Doubted);
        pair.run(SECOND);
        assert_eq!(pair.verdict(), outcome);
    }
}

#[test]
fn a_failure_is_not_probed_where_silence_would_prove_nothing() {
    for (percent, probed) in [(0, true), (40, false)] {
        let mut pair = Pair::new();
        pair.lose(percent);
        pair.fail();
        assert_eq!(pair.verdict(), Doubted);
        assert_eq!(pair.links[0].flush_deadline().is_some(), probed);
    }
}

#[test]
fn failures_in_one_instant_count_once_and_a_success_undoes_them() {
    let mut pair = Pair::new();
    assert!((0..50).all(|_| pair.fail()));
    assert_eq!(pair.verdict(), Doubted);
    for _ in 0..3 {
        pair.now += STEP;
        pair.fail();
    }
    assert_eq!(pair.verdict(), Down);
    pair.succeed();
    assert_eq!(pair.verdict(), Trusted);
}

#[test]
fn a_failed_packet_is_shed_and_its_relay_kept_only_while_the_device_falls_behind() {
    for keeps_up in [true, false] {
        let mut pair = Pair::new();
        pair.succeed();
        for _ in 0..100 {
            pair.with(0, |cx, link| link.packet_sent(cx, hop(1)));
            if keeps_up {
                pair.succeed();
            }
        }
        assert_eq!(pair.links[0].risk(pair.now, node(1)) > 0.0, keeps_up);
        assert_eq!(pair.fail(), keeps_up);
        assert_eq!(pair.verdict(), if keeps_up { Doubted } else { Trusted });
    }
}

#[test]
fn a_backlog_does_not_keep_the_link_to_a_neighbour_that_has_left() {
    let mut pair = Pair::new();
    pair.succeed();
    (0..100).for_each(|_| pair.with(0, |cx, link| link.packet_sent(cx, hop(1))));
    pair.audible = [false; 2];
    pair.fail();
    pair.run(SECOND);
    assert_eq!(pair.verdict(), Down);
}

#[test]
fn the_cost_sees_the_signal_and_need_not_count_hops() {
    let mut pair = Pair::new();
    pair.params.link_cost = |link| -link.signal_dbm.unwrap();
    for host in 0..2 {
        pair.with(host, |cx, link| link.signal_heard(cx, hop(1 - host), -70.0));
    }
    pair.run(SECOND * 2);
    assert_eq!(pair.links[0].next_hop(node(1)).unwrap().cost, Cost(70));
}

#[test]
fn packets_keep_a_link_up_that_loses_every_hello_and_half_its_packets() {
    let mut pair = Pair::new();
    pair.audible = [false; 2];
    for _ in 0..1000 {
        pair.fail();
        pair.run(STEP);
        pair.succeed();
        pair.with(1, |cx, link| link.packet_heard(cx, hop(0)));
        pair.run(STEP * 3);
        assert!(pair.links.iter().all(|link| link.links().count() == 1));
    }
}

#[test]
fn an_acknowledgement_answers_a_probe_whose_answer_was_lost() {
    let mut pair = Pair::new();
    pair.with(1, |cx, link| link.send_hello(cx));
    pair.audible = [false; 2];
    pair.with(0, |cx, link| link.packet_sent(cx, hop(1)));
    pair.run(SECOND / 20);
    pair.succeed();
    pair.run(SECOND);
    assert_eq!(pair.verdict(), Trusted);
}

#[test]
fn a_radio_that_acknowledges_for_a_stopped_router_is_given_up() {
    for (tries, seconds) in [(1, 5), (2, 65)] {
        let mut pair = Pair::new();
        pair.audible = [false; 2];
        for _ in 0..seconds * 10 {
            pair.with(0, |cx, link| link.unicast_succeeded(cx, hop(1), tries));
            pair.run(SECOND / 10);
        }
        assert_eq!(pair.links[0].links().count(), 0, "after {tries} tries");
    }
}

#[test]
fn a_link_with_packets_is_probed_only_if_the_device_reports_nothing() {
    for (reports, extra) in [(false, [[1, 0]; 2]), (true, [[0, 0]; 2])] {
        let mut pair = Pair::new();
        (0..2).for_each(|host| pair.with(host, |cx, link| link.send_hello(cx)));
        if reports {
            pair.succeed();
        }
        pair.with(0, |cx, link| link.packet_sent(cx, hop(1)));
        pair.run(SECOND / 2);
        assert_eq!(pair.extra(), extra);
    }
}

#[test]
fn a_link_that_carries_only_broadcasts_costs_more_for_a_while() {
    let mut pair = Pair::new();
    let cost = |pair: &Pair| pair.links[0].next_hop(node(1)).unwrap().cost;
    for _ in 0..3 {
        pair.fail();
        pair.run(SECOND / 4);
    }
    pair.run(SECOND * 2);
    assert!(cost(&pair) > Cost::ONE);
    pair.run(SECOND * 60);
    assert_eq!(cost(&pair), Cost::ONE);
}
